with releases as (
    select * from {{ ref('stg_cwt_releases') }}
),

-- Each site takes the name on its latest release, or its code if it has no name.
sites as (
    select
        site_code,
        species,
        coalesce(
            first(site_name order by brood_year desc, submission_date desc, site_name asc)
            filter (where site_name is not null),
            site_code
        ) as site_name
    from releases
    where site_code is not null
    group by site_code, species
),

-- Sites that share a name get their code added to it.
unique_sites as (
    select
        site_code,
        species,
        case
            when count(*) over (partition by lower(site_name), species) = 1 then site_name
            else site_name || ' [' || regexp_replace(site_code, ' +', ' ', 'g') || ']'
        end as site_name
    from sites
)

select
    releases.* exclude (site_name),
    case
        when releases.is_kept and releases.brood_year is not null
            then unique_sites.site_name || coalesce(' (' || releases.release_group || ')', '')
    end as stock,
    lower(stock) as stock_key
from releases
left join unique_sites
    on releases.site_code = unique_sites.site_code and releases.species = unique_sites.species
