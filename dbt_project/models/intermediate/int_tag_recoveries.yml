models:
  - name: int_tag_recoveries
    description: The recoveries of one tag code in one run year and file, matched to their release.
