# Written by `make docs`. To change it, see docs/generate_dbt.py.
sources:
- name: raw
  description: The rows of the input files, typed and checked, with one table per input kind.
  tables:
  - name: stocks
    description: A stock and what is known of it, as one file gives it.
    columns:
    - name: file_id
      data_type: varchar
      description: The version of the file, in `ops.files`.
    - name: source_part
      data_type: varchar
      description: The member of a zip file that holds several.
    - name: source_row
      data_type: integer
      description: The row in the file, as a spreadsheet numbers it.
    - name: status
      data_type: varchar
      description: '`used`; `repeat` where another file has the same key and agrees; `outranked` where another file''s
        figure is used instead, or its finer breakdown of the same fish.'
    - name: stock
      data_type: varchar
      description: The stock's name.
    - name: species
      data_type: varchar
      description: A common name or agency code; stored as a lower-case name.
    - name: region
      data_type: varchar
      description: The region that groups it with others.
    - name: habitat_ha
      data_type: double
      description: Rearing habitat, in hectares.
    - name: ocean_entry_lag
      data_type: integer
      description: Years from the brood year to ocean entry.
    - name: min_age
      data_type: integer
      description: The youngest total age at return.
    - name: max_age
      data_type: integer
      description: The oldest total age at return.
    - name: goal_lower
      data_type: double
      description: The lower end of the escapement goal.
    - name: goal_upper
      data_type: double
      description: The upper end of the escapement goal.
    - name: latitude
      data_type: double
      description: Degrees north.
    - name: longitude
      data_type: double
      description: Degrees east, so negative in North America.
    - name: season_start
      data_type: varchar
      description: The day on which its season opens, as MM-DD, for a run that spans New Year.
    - name: run_timing
      data_type: varchar
      description: Which of the stock's runs, such as spring or late.
    - name: stock_key
      data_type: varchar
      description: The stock's name without case or stray spaces.
    - name: base_stock
      data_type: varchar
      description: The stock's name without the run timing that was added to it.
  - name: weir_counts
    description: Fish counted past a weir, tower, sonar or dam on one day, as one file gives it.
    columns:
    - name: file_id
      data_type: varchar
      description: The version of the file, in `ops.files`.
    - name: source_part
      data_type: varchar
      description: The member of a zip file that holds several.
    - name: source_row
      data_type: integer
      description: The row in the file, as a spreadsheet numbers it.
    - name: status
      data_type: varchar
      description: '`used`; `repeat` where another file has the same key and agrees; `outranked` where another file''s
        figure is used instead, or its finer breakdown of the same fish.'
    - name: stock
      data_type: varchar
      description: The stock's name.
    - name: species
      data_type: varchar
      description: A common name or agency code; stored as a lower-case name.
    - name: date
      data_type: date
      description: The day.
    - name: count
      data_type: double
      description: Net fish counted that day.
    - name: life_stage
      data_type: varchar
      description: The life stage counted.
    - name: origin
      data_type: varchar
      description: Where the fish were reared.
    - name: marked
      data_type: boolean
      description: 'Whether the fish bore a mark: yes or no.'
    - name: run_timing
      data_type: varchar
      description: Which of the stock's runs, such as spring or late.
    - name: stock_key
      data_type: varchar
      description: The stock's name without case or stray spaces.
    - name: base_stock
      data_type: varchar
      description: The stock's name without the run timing that was added to it.
  - name: annual_counts
    description: Fish of one life stage counted in a year, as one file gives it.
    columns:
    - name: file_id
      data_type: varchar
      description: The version of the file, in `ops.files`.
    - name: source_part
      data_type: varchar
      description: The member of a zip file that holds several.
    - name: source_row
      data_type: integer
      description: The row in the file, as a spreadsheet numbers it.
    - name: status
      data_type: varchar
      description: '`used`; `repeat` where another file has the same key and agrees; `outranked` where another file''s
        figure is used instead, or its finer breakdown of the same fish.'
    - name: stock
      data_type: varchar
      description: The stock's name.
    - name: species
      data_type: varchar
      description: A common name or agency code; stored as a lower-case name.
    - name: year
      data_type: integer
      description: The calendar year.
    - name: life_stage
      data_type: varchar
      description: The life stage counted.
    - name: count
      data_type: double
      description: Fish counted.
    - name: origin
      data_type: varchar
      description: Where the fish were reared.
    - name: marked
      data_type: boolean
      description: 'Whether the fish bore a mark: yes or no.'
    - name: cv
      data_type: double
      description: The count's coefficient of variation.
    - name: run_timing
      data_type: varchar
      description: Which of the stock's runs, such as spring or late.
    - name: stock_key
      data_type: varchar
      description: The stock's name without case or stray spaces.
    - name: base_stock
      data_type: varchar
      description: The stock's name without the run timing that was added to it.
  - name: escapement
    description: A stock's spawners, and its harvest, in a return year, as one file gives it.
    columns:
    - name: file_id
      data_type: varchar
      description: The version of the file, in `ops.files`.
    - name: source_part
      data_type: varchar
      description: The member of a zip file that holds several.
    - name: source_row
      data_type: integer
      description: The row in the file, as a spreadsheet numbers it.
    - name: status
      data_type: varchar
      description: '`used`; `repeat` where another file has the same key and agrees; `outranked` where another file''s
        figure is used instead, or its finer breakdown of the same fish.'
    - name: stock
      data_type: varchar
      description: The stock's name.
    - name: species
      data_type: varchar
      description: A common name or agency code; stored as a lower-case name.
    - name: year
      data_type: integer
      description: The calendar year.
    - name: escapement
      data_type: double
      description: Fish that escaped the fisheries to spawn.
    - name: harvest
      data_type: double
      description: Fish caught.
    - name: run
      data_type: double
      description: Escapement plus harvest.
    - name: harvest_rate
      data_type: double
      description: Harvest as a share of the run, from 0 to 1.
    - name: cv
      data_type: double
      description: The escapement's coefficient of variation.
    - name: hatchery_fraction
      data_type: double
      description: The share of the spawners that came from hatcheries, from 0 to 1.
    - name: harvest_cv
      data_type: double
      description: The harvest's coefficient of variation.
    - name: includes_jacks
      data_type: boolean
      description: 'Whether the escapement includes jacks: yes or no.'
    - name: run_timing
      data_type: varchar
      description: Which of the stock's runs, such as spring or late.
    - name: stock_key
      data_type: varchar
      description: The stock's name without case or stray spaces.
    - name: base_stock
      data_type: varchar
      description: The stock's name without the run timing that was added to it.
  - name: ages
    description: The fish of one age in a year's run, escapement or harvest, as one file gives it.
    columns:
    - name: file_id
      data_type: varchar
      description: The version of the file, in `ops.files`.
    - name: source_part
      data_type: varchar
      description: The member of a zip file that holds several.
    - name: source_row
      data_type: integer
      description: The row in the file, as a spreadsheet numbers it.
    - name: status
      data_type: varchar
      description: '`used`; `repeat` where another file has the same key and agrees; `outranked` where another file''s
        figure is used instead, or its finer breakdown of the same fish.'
    - name: stock
      data_type: varchar
      description: The stock's name.
    - name: species
      data_type: varchar
      description: A common name or agency code; stored as a lower-case name.
    - name: year
      data_type: integer
      description: The calendar year.
    - name: age
      data_type: varchar
      description: 'Total age, or European notation: 1.3 is total age 5.'
    - name: value
      data_type: double
      description: A count, share or percentage. A year's values are scaled to add up to one.
    - name: component
      data_type: varchar
      description: What was sampled.
    - name: sample_size
      data_type: double
      description: Fish aged in the year's sample.
    - name: run_timing
      data_type: varchar
      description: Which of the stock's runs, such as spring or late.
    - name: stock_key
      data_type: varchar
      description: The stock's name without case or stray spaces.
    - name: total_age
      data_type: integer
      description: Years from spawning to return.
    - name: base_stock
      data_type: varchar
      description: The stock's name without the run timing that was added to it.
  - name: brood_tables
    description: A brood's spawners and the recruits that they produced, as one file gives it.
    columns:
    - name: file_id
      data_type: varchar
      description: The version of the file, in `ops.files`.
    - name: source_part
      data_type: varchar
      description: The member of a zip file that holds several.
    - name: source_row
      data_type: integer
      description: The row in the file, as a spreadsheet numbers it.
    - name: status
      data_type: varchar
      description: '`used`; `repeat` where another file has the same key and agrees; `outranked` where another file''s
        figure is used instead, or its finer breakdown of the same fish.'
    - name: stock
      data_type: varchar
      description: The stock's name.
    - name: species
      data_type: varchar
      description: A common name or agency code; stored as a lower-case name.
    - name: brood_year
      data_type: integer
      description: The year the parents spawned.
    - name: spawners
      data_type: double
      description: Parents on the spawning grounds.
    - name: recruits
      data_type: double
      description: Adults of all ages from the brood; blank until all have returned.
    - name: run_timing
      data_type: varchar
      description: Which of the stock's runs, such as spring or late.
    - name: stock_key
      data_type: varchar
      description: The stock's name without case or stray spaces.
    - name: base_stock
      data_type: varchar
      description: The stock's name without the run timing that was added to it.
    - name: recruits_at_age
      data_type: varchar
      description: Recruits by age, as `age:fish` pairs; NULL unless they sum to recruits.
    - name: recruits_at_european_age
      data_type: varchar
      description: The same by European age, such as `1.3:250`; NULL where the file has total ages.
  - name: juvenile_surveys
    description: Juveniles counted at one site, as one file gives it.
    columns:
    - name: file_id
      data_type: varchar
      description: The version of the file, in `ops.files`.
    - name: source_part
      data_type: varchar
      description: The member of a zip file that holds several.
    - name: source_row
      data_type: integer
      description: The row in the file, as a spreadsheet numbers it.
    - name: status
      data_type: varchar
      description: '`used`; `repeat` where another file has the same key and agrees; `outranked` where another file''s
        figure is used instead, or its finer breakdown of the same fish.'
    - name: stock
      data_type: varchar
      description: The stock's name.
    - name: species
      data_type: varchar
      description: A common name or agency code; stored as a lower-case name.
    - name: year
      data_type: integer
      description: The calendar year.
    - name: site
      data_type: varchar
      description: The site's name.
    - name: area_ha
      data_type: double
      description: The area surveyed, in hectares.
    - name: count
      data_type: double
      description: Fish counted.
    - name: date
      data_type: date
      description: The day.
    - name: run_timing
      data_type: varchar
      description: Which of the stock's runs, such as spring or late.
    - name: stock_key
      data_type: varchar
      description: The stock's name without case or stray spaces.
    - name: base_stock
      data_type: varchar
      description: The stock's name without the run timing that was added to it.
  - name: cwt_releases
    description: A release record in the Pacific Salmon Commission (PSC) format, as one file gives it.
    columns:
    - name: file_id
      data_type: varchar
      description: The version of the file, in `ops.files`.
    - name: source_part
      data_type: varchar
      description: The member of a zip file that holds several.
    - name: source_row
      data_type: integer
      description: The row in the file, as a spreadsheet numbers it.
    - name: status
      data_type: varchar
      description: '`used`; `repeat` where another file has the same key and agrees; `outranked` where another file''s
        figure is used instead, or its finer breakdown of the same fish.'
    - name: record_code
      data_type: varchar
      description: T for a tagged release, N for one without tags.
    - name: tag_code_or_release_id
      data_type: varchar
      description: The tag code, as text.
    - name: species
      data_type: varchar
      description: A common name or agency code; stored as a lower-case name.
    - name: brood_year
      data_type: integer
      description: The year the parents spawned.
    - name: format_version
      data_type: varchar
      description: The version of the PSC format.
    - name: reporting_agency
      data_type: varchar
      description: The agency that reported the record.
    - name: submission_date
      data_type: varchar
      description: When the record was submitted.
    - name: run
      data_type: varchar
      description: The PSC code of the run.
    - name: first_release_date
      data_type: varchar
      description: The first day, month or year of release.
    - name: last_release_date
      data_type: varchar
      description: The last day, month or year of release.
    - name: release_stage
      data_type: varchar
      description: The PSC code of the life stage at release.
    - name: rearing_type
      data_type: varchar
      description: H hatchery, W wild, M mixed, U unknown.
    - name: hatchery_location_code
      data_type: varchar
      description: The hatchery's code.
    - name: hatchery_location_name
      data_type: varchar
      description: The hatchery's name.
    - name: stock_location_code
      data_type: varchar
      description: The code of the stock's origin.
    - name: stock_location_name
      data_type: varchar
      description: The name of the stock's origin.
    - name: release_location_code
      data_type: varchar
      description: The release site's code.
    - name: release_location_name
      data_type: varchar
      description: The release site's name.
    - name: release_location_rmis_region
      data_type: varchar
      description: The release site's region in RMIS, the coastwide tag database.
    - name: cwt_1st_mark_count
      data_type: double
      description: Tagged fish released with the first mark.
    - name: cwt_2nd_mark_count
      data_type: double
      description: Tagged fish released with the second mark.
    - name: study_integrity
      data_type: varchar
      description: N normal, D destroyed, W warning.
    - name: zero_restored
      data_type: boolean
      description: The tag code had lost a leading zero.
    - name: release_group
      data_type: varchar
      description: The fields named by `group_by` in `[cwt]`.
    - name: is_kept
      data_type: boolean
      description: The record passes `keep` in `[cwt]`.
  - name: cwt_recoveries
    description: A recovery record in the PSC format, as one file gives it.
    columns:
    - name: file_id
      data_type: varchar
      description: The version of the file, in `ops.files`.
    - name: source_part
      data_type: varchar
      description: The member of a zip file that holds several.
    - name: source_row
      data_type: integer
      description: The row in the file, as a spreadsheet numbers it.
    - name: status
      data_type: varchar
      description: '`used`; `repeat` where another file has the same key and agrees; `outranked` where another file''s
        figure is used instead, or its finer breakdown of the same fish.'
    - name: reporting_agency
      data_type: varchar
      description: The agency that reported the recovery.
    - name: run_year
      data_type: integer
      description: The year of the run that the fish belonged to.
    - name: recovery_id
      data_type: varchar
      description: The agency's id, unique within its run year.
    - name: species
      data_type: varchar
      description: A common name or agency code; stored as a lower-case name.
    - name: format_version
      data_type: varchar
      description: The version of the PSC format.
    - name: recovery_date
      data_type: varchar
      description: The day, month or year of recovery.
    - name: fishery
      data_type: integer
      description: The PSC fishery code.
    - name: tag_status
      data_type: integer
      description: 1 where the tag was read.
    - name: tag_code
      data_type: varchar
      description: The tag code, as text.
    - name: sample_type
      data_type: integer
      description: The PSC sample type.
    - name: estimated_number
      data_type: double
      description: Tagged fish that the recovery stands for.
    - name: zero_restored
      data_type: boolean
      description: The tag code had lost a leading zero.
    - name: id_suffix
      data_type: varchar
      description: Tells apart fish whose ids a spreadsheet made alike.
  - name: cwt_returns
    description: The recoveries of a tagged brood, at one age or at all ages together, as one file gives it.
    columns:
    - name: file_id
      data_type: varchar
      description: The version of the file, in `ops.files`.
    - name: source_part
      data_type: varchar
      description: The member of a zip file that holds several.
    - name: source_row
      data_type: integer
      description: The row in the file, as a spreadsheet numbers it.
    - name: status
      data_type: varchar
      description: '`used`; `repeat` where another file has the same key and agrees; `outranked` where another file''s
        figure is used instead, or its finer breakdown of the same fish.'
    - name: stock
      data_type: varchar
      description: The stock's name.
    - name: species
      data_type: varchar
      description: A common name or agency code; stored as a lower-case name.
    - name: brood_year
      data_type: integer
      description: The year the parents spawned.
    - name: released
      data_type: double
      description: Tagged fish released, the same on each of a brood's rows.
    - name: recovered
      data_type: double
      description: Estimated tagged fish recovered.
    - name: age
      data_type: varchar
      description: The age at recovery; blank for all ages together.
    - name: stock_key
      data_type: varchar
      description: The stock's name without case or stray spaces.
    - name: total_age
      data_type: integer
      description: Years from spawning to recovery.
  - name: environment
    description: One value of a climate, ocean or river series, as one file gives it.
    columns:
    - name: file_id
      data_type: varchar
      description: The version of the file, in `ops.files`.
    - name: source_part
      data_type: varchar
      description: The member of a zip file that holds several.
    - name: source_row
      data_type: integer
      description: The row in the file, as a spreadsheet numbers it.
    - name: status
      data_type: varchar
      description: '`used`; `repeat` where another file has the same key and agrees; `outranked` where another file''s
        figure is used instead, or its finer breakdown of the same fish.'
    - name: series
      data_type: varchar
      description: The series' name; by default its column's or its file's.
    - name: value
      data_type: double
      description: The value.
    - name: date
      data_type: date
      description: The day. Give either this or `year`.
    - name: year
      data_type: integer
      description: The calendar year.
    - name: month
      data_type: integer
      description: The month, for a monthly series.
    - name: unit
      data_type: varchar
      description: The value's unit.
    - name: qualifiers
      data_type: varchar
      description: The agency's quality flags for the value, such as `provisional, ice`.
    - name: series_key
      data_type: varchar
      description: The series' name without case or stray spaces.
    - name: period_start
      data_type: date
      description: The day, or the first day of the month or year.
  - name: forecasts
    description: Someone else's forecast of a run, as one file gives it.
    columns:
    - name: file_id
      data_type: varchar
      description: The version of the file, in `ops.files`.
    - name: source_part
      data_type: varchar
      description: The member of a zip file that holds several.
    - name: source_row
      data_type: integer
      description: The row in the file, as a spreadsheet numbers it.
    - name: status
      data_type: varchar
      description: '`used`; `repeat` where another file has the same key and agrees; `outranked` where another file''s
        figure is used instead, or its finer breakdown of the same fish.'
    - name: stock
      data_type: varchar
      description: The stock's name.
    - name: species
      data_type: varchar
      description: A common name or agency code; stored as a lower-case name.
    - name: year
      data_type: integer
      description: The year of the run that is forecast.
    - name: forecast
      data_type: double
      description: The forecast of the whole run.
    - name: source
      data_type: varchar
      description: Who made it, or by what method.
    - name: lower
      data_type: double
      description: The lower end of its interval.
    - name: upper
      data_type: double
      description: The upper end of its interval.
    - name: run_timing
      data_type: varchar
      description: Which of the stock's runs, such as spring or late.
    - name: stock_key
      data_type: varchar
      description: The stock's name without case or stray spaces.
    - name: base_stock
      data_type: varchar
      description: The stock's name without the run timing that was added to it.
    - name: forecaster_key
      data_type: varchar
      description: The source without case or stray spaces.
  - name: reconstructed
    description: A day of a series made under [flow_models].
    columns:
    - name: series
      data_type: varchar
      description: The series' name.
    - name: series_key
      data_type: varchar
      description: The name without case or stray spaces.
    - name: date
      data_type: date
      description: The day.
    - name: value
      data_type: double
      description: The gauged flow, else the model's.
    - name: unit
      data_type: varchar
      description: The gauge's unit.
    - name: is_reconstructed
      data_type: boolean
      description: The value is the model's.
    - name: is_extrapolated
      data_type: boolean
      description: The value is the model's, bounded, on a day beyond anything gauged.
- name: settings
  description: The settings that the models need.
  tables:
  - name: analyses
    description: A setting that an analysis rests on, beside its options.
    columns:
    - name: analysis
      data_type: varchar
      description: The analysis.
    - name: setting
      data_type: varchar
      description: The key, as in broodline.toml.
    - name: value
      data_type: varchar
      description: Its value, as JSON.
  - name: covariates
    description: A covariate's definition for one region.
    columns:
    - name: covariate
      data_type: varchar
      description: The covariate's name.
    - name: type
      data_type: varchar
      description: '`window`, `run_date`, `exposure` or `overlap`.'
    - name: region_key
      data_type: varchar
      description: The region, in lower case; empty for every region.
    - name: series_key
      data_type: varchar
      description: The series, in lower case.
    - name: first_month
      data_type: integer
      description: The month in which the window opens.
    - name: first_day
      data_type: integer
      description: The day on which it opens.
    - name: last_month
      data_type: integer
      description: The month in which it closes.
    - name: last_day
      data_type: integer
      description: The day on which it closes.
    - name: statistic
      data_type: varchar
      description: How the window's values are summarised.
    - name: lag
      data_type: integer
      description: Years after the brood year, or after ocean entry.
    - name: relative_to
      data_type: varchar
      description: '`brood_year` or `ocean_entry`.'
    - name: min_coverage
      data_type: double
      description: A window with a smaller share of its values is NULL.
    - name: life_stage
      data_type: varchar
      description: The life stage counted; for an overlap, that of the other species.
    - name: quantile
      data_type: double
      description: The share of the year's count that marks the date.
    - name: days
      data_type: integer
      description: Days after a fish's passage, or after the date.
    - name: other_stock_key
      data_type: varchar
      description: For an overlap, the other stock; NULL where it has this one's name.
    - name: other_species
      data_type: varchar
      description: For an overlap, the other species.
    - name: juvenile_stage
      data_type: varchar
      description: For an overlap, this stock's stage; NULL for all its juveniles.
  - name: fills
    description: A request to fill in what was not observed.
    columns:
    - name: subject
      data_type: varchar
      description: 'What to fill: `ages` or `days`.'
    - name: stock_key
      data_type: varchar
      description: The stock, in lower case; NULL for every stock.
  - name: general
    description: The one row of settings that hold for the whole build.
    columns:
    - name: built_on
      data_type: date
      description: The day of the build.
    - name: absent_days
      data_type: varchar
      description: 'What a day absent within a weir''s season is: `no_fish` or `not_counted`.'
    - name: max_gap_days
      data_type: integer
      description: The longest run of days that is filled.
    - name: first_brood_year
      data_type: integer
      description: The earliest brood year that an analysis asks for.
    - name: last_brood_year
      data_type: integer
      description: The latest brood year that an analysis asks for.
    - name: last_whole_year
      data_type: integer
      description: The last run year whose tag recoveries have all been reported.
- name: ops
  description: What became of each file.
  tables:
  - name: files
    description: A version of a file, read as one kind.
    columns:
    - name: file_id
      data_type: varchar
      description: Identifies the file's name, content and read settings.
    - name: path
      data_type: varchar
      description: The file's place in the workspace, or its path or address in the settings.
    - name: kind
      data_type: varchar
      description: The input kind.
    - name: sha256
      data_type: varchar
      description: The hash of its content, and its name in the archive.
    - name: status
      data_type: varchar
      description: '`accepted`, `refused`, `missing`, `empty` for a downloaded year with no data, or `retired` once
        replaced or taken away.'
    - name: in_use
      data_type: boolean
      description: Whether its rows are in this release.
    - name: n_rows
      data_type: integer
      description: The rows read from it.
    - name: priority
      data_type: integer
      description: Where files disagree, the higher priority wins.
    - name: accepted_at
      data_type: timestamp
      description: When this version was first accepted. In UTC.
    - name: message
      data_type: varchar
      description: Why it was refused, or why some of its rows are left out.
    - name: code
      data_type: varchar
      description: The code of that notice.
