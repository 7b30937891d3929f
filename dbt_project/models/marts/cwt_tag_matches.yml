models:
  - name: cwt_tag_matches
    description: A tag code that was recovered, and how it was matched to a release.
    columns:
      - name: tag_code
        description: The tag code on the recovery records.
      - name: tag_match
        description: "How the code was matched: `exact`, `zeros restored`, `ambiguous` or `no release`."
      - name: release_code
        description: The tag code of the release that it was matched to.
      - name: n_recoveries
        description: Recovery records that count as returning fish.
      - name: n_blank_estimates
        description: How many of those records have no estimated number. They count as zero fish.
      - name: recovered
        description: The sum of those records' estimated numbers.
