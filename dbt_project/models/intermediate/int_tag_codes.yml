models:
  - name: int_tag_codes
    description: One row per released tag code, with its stock. A stock is identified by location code and species, and is shown by its latest name.
