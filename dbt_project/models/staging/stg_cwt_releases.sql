select
    file_id,
    source_row,
    tag_code_or_release_id as tag_code,
    zero_restored,
    is_kept,
    species,
    brood_year,
    release_group,
    submission_date,
    coalesce(study_integrity = 'D', false) as is_destroyed,
    release_location_rmis_region as region,
    coalesce(rearing_type = 'W' or hatchery_location_code is null, false) as is_wild,
    case when is_wild then stock_location_code else hatchery_location_code end as site_code,
    case when is_wild then stock_location_name else hatchery_location_name end as site_name,
    left(coalesce(last_release_date, first_release_date), 4)::integer as release_year,
    coalesce(cwt_1st_mark_count, 0) + coalesce(cwt_2nd_mark_count, 0) as released
from {{ source('raw', 'cwt_releases') }}
where status = 'used' and record_code = 'T'
