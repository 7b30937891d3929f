models:
  - name: daily_counts
    description: The count of one stock and life stage on one day, summed over all origins and marks.
    data_tests:
      - has_unique_key:
          arguments:
            columns: [stock, species, life_stage, date]
      - names_known_stocks
    columns:
      - name: stock
        description: The stock, as the user spells it.
      - name: species
        description: The species, in lower case.
      - name: life_stage
        description: "`adult`, `jack`, `fry`, `parr` or `smolt`."
      - name: year
        description: The year of the season. One that spans New Year has the year in which it ends.
      - name: date
        description: The day.
      - name: count
        description: "Net fish that passed: `counted` if known, and otherwise `filled`. NULL means that the day was not counted. A day with no row had no fish."
      - name: counted
        description: The count as the files give it; NULL where the day was not counted.
      - name: filled
        description: The estimated count for a day that was not counted, if the settings ask for one.
      - name: fill_method
        description: "How the day was filled: `interpolated` between the counted days on each side."
      - name: known_on
        description: The date of the latest count that this row's value depends on.

unit_tests:
  - name: a_short_gap_is_filled_and_a_long_one_is_not
    description: 3 and 4 July are filled between levels of 15 and 45. 6 July has no row, so it had no fish.
    model: daily_counts
    given:
      - input: ref('int_stocks')
        rows: [{stock_key: a, stock: A, species: pink}]
      - input: source('settings', 'general')
        rows: [{absent_days: no_fish, max_gap_days: 2}]
      - input: source('settings', 'fills')
        rows: [{subject: days, stock_key: a}]
      - input: ref('int_negative_seasons')
        rows: []
      - input: ref('int_weir_counts')
        format: csv
        rows: |
          stock_key,species,life_stage,year,date,count
          a,pink,adult,2020,2020-07-01,10
          a,pink,adult,2020,2020-07-02,20
          a,pink,adult,2020,2020-07-03,
          a,pink,adult,2020,2020-07-04,
          a,pink,adult,2020,2020-07-05,90
          a,pink,adult,2020,2020-07-07,
          a,pink,adult,2020,2020-07-08,
          a,pink,adult,2020,2020-07-09,
          a,pink,adult,2020,2020-07-10,1
    expect:
      format: csv
      rows: |
        date,count,counted,filled,known_on
        2020-07-01,10,10,,2020-07-01
        2020-07-02,20,20,,2020-07-02
        2020-07-03,25,,25,2020-07-06
        2020-07-04,35,,35,2020-07-06
        2020-07-05,90,90,,2020-07-05
        2020-07-07,,,,2020-07-07
        2020-07-08,,,,2020-07-08
        2020-07-09,,,,2020-07-09
        2020-07-10,1,1,,2020-07-10
