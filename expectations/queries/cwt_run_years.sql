-- One row per species and run year that is used. The latest has the agencies that have yet to
-- report, unless the settings say that it is whole.
select
    species,
    run_year,
    n_recoveries,
    case
        when general.last_whole_year is null and run_year = max(run_year) over of_species
            then missing_agencies
    end as awaited,
    max(run_year) filter (where missing_agencies is null) over of_species as last_whole_year
from marts.cwt_run_years
cross join settings.general as general
where is_used
window of_species as (partition by species)
