models:
  - name: int_tag_codes
    description: A tag code released, with the stock that it belongs to. A stock is a location code and species, shown by its latest name.
