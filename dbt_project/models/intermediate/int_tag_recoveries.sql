with releases as (
    select * from {{ ref('int_tag_codes') }}
),

recoveries as (
    select
        file_id,
        reporting_agency,
        tag_code,
        zero_restored,
        species,
        run_year,
        is_escapement,
        is_counted,
        count(*) as n_recoveries,
        count(*) - count(estimated_number) as n_blank_estimates,
        -- Exact sums do not depend on the order of the rows, so a fit's inputs stay the same.
        coalesce(sum(estimated_number::decimal(28, 8)), 0) as recovered
    from {{ ref('stg_cwt_recoveries') }}
    group by all
),

-- Each numeric release code without its leading zeros, as a spreadsheet would save it.
without_zeros as (
    select
        ltrim(tag_code, '0') as digits,
        count(*) as n_codes,
        min(tag_code) as tag_code,
        bool_or(length(tag_code) not in (6, 10)) as is_damaged
    from releases
    where regexp_full_match(tag_code, '[0-9]+')
    group by all
),

-- Matches each recovered code to a release: exactly, or else by restoring its leading zeros.
matched as (
    select
        recoveries.*,
        case
            when exact_releases.tag_code is not null and not recoveries.zero_restored then 'exact'
            when without_zeros.n_codes is null then 'no release'
            when without_zeros.n_codes > 1 then 'ambiguous'
            when recoveries.zero_restored or without_zeros.is_damaged then 'zeros restored'
            when length(recoveries.tag_code) not in (6, 10) then 'zeros restored'
            else 'no release'
        end as tag_match,
        case tag_match
            when 'exact' then exact_releases.tag_code
            when 'zeros restored' then without_zeros.tag_code
        end as release_code
    from recoveries
    left join releases as exact_releases on recoveries.tag_code = exact_releases.tag_code
    left join without_zeros on ltrim(recoveries.tag_code, '0') = without_zeros.digits
)

select
    matched.* exclude (species),
    releases.stock_key,
    releases.brood_year,
    releases.species as release_species,
    coalesce(matched.species, releases.species) as species,
    matched.run_year - releases.brood_year as age
from matched
left join releases on matched.release_code = releases.tag_code
