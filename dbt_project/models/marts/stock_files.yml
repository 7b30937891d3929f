models:
  - name: stock_files
    description: A file that holds rows of a stock.
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: kind
        description: The input kind.
      - name: file_id
        description: The version of the file, in `ops.files`.
