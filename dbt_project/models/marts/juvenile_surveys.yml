models:
  - name: juvenile_surveys
    description: One survey of juveniles at one site.
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: year
        description: The year of the survey.
      - name: site
        description: The site's name.
      - name: date
        description: The day, where given.
      - name: area_ha
        description: The area surveyed, in hectares.
      - name: count
        description: Juveniles counted.
