models:
  - name: juvenile_indices
    description: One measure of a stock's juveniles in a year, from which its run can be forecast. Seasons that are unfinished or have a blank count are left out.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, year, juveniles]
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: year
        description: The year in which they were counted.
      - name: juveniles
        description: Either `fry`, `parr` or `smolt`, from `marts.annual_counts`, or `density`, from `marts.juvenile_surveys`.
      - name: abundance
        description: The fish counted, of all origins; for `density`, the fish per hectare surveyed.
