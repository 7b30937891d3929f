models:
  - name: set_aside
    description: One file behind figures that cannot all be right, and that are left out of the other marts.
    columns:
      - name: subject
        description: "What was left out: a `run`, a `season` of daily counts, a `tagged brood`, an `age range`, a `goal` or a `series`."
      - name: stock
        description: The stock, as the user spells it; NULL for a series.
      - name: species
        description: The species, in lower case.
      - name: series
        description: The series' name.
      - name: year
        description: The return year, or a tagged brood's brood year.
      - name: problem
        description: Why the figures cannot all be right.
      - name: file_id
        description: The version of the file, in `ops.files`.
      - name: path
        description: The file.
      - name: source_row
        description: The first row of the file that is concerned.
