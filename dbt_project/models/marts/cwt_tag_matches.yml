models:
  - name: cwt_tag_matches
    description: A tag code that was recovered, and how it was matched to a release.
    columns:
      - name: tag_code
        description: The code on the recoveries.
      - name: tag_match
        description: "`exact`, `zeros restored`, `ambiguous` or `no release`."
      - name: release_code
        description: The code on the release that it was matched to.
      - name: n_recoveries
        description: Recovery records that count as returning fish.
      - name: n_blank_estimates
        description: Those of them with no estimated number, which add nothing.
      - name: recovered
        description: The sum of their estimated numbers.
