models:
  - name: stock_files
    description: One stock and one input file that has rows for it.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, kind, file_id]
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: kind
        description: The input kind.
      - name: file_id
        description: The version of the file, in `ops.files`.
