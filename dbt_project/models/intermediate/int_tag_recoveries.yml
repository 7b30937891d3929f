models:
  - name: int_tag_recoveries
    description: The recoveries of one tag code in one run year and file, summed and matched to their release.
