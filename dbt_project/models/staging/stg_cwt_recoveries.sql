select
    file_id,
    reporting_agency,
    tag_code,
    zero_restored,
    species,
    run_year,
    estimated_number,
    coalesce(fishery between 50 and 59, false) as is_escapement,
    -- Sample type 5 counts fish twice; fisheries 70 to 79 and 88 sample juveniles.
    coalesce(tag_status = 1, false)
    and coalesce(sample_type != 5, true)
    and not coalesce(fishery between 70 and 79 or fishery = 88, false) as is_counted
from {{ source('raw', 'cwt_recoveries') }}
where status = 'used'
