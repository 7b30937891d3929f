with releases as (
    select * from {{ ref('stg_cwt_releases') }}
),

-- Hatcheries and wild stocks have separate lists of codes, so one code may be both.
-- Each site takes the name on its latest release, or its code if it has no name.
sites as (
    select
        site_code,
        is_wild,
        species,
        coalesce(
            first(site_name order by brood_year desc, submission_date desc, site_name asc)
            filter (where site_name is not null),
            site_code
        ) as site_name
    from releases
    where site_code is not null
    group by site_code, is_wild, species
),

-- Sites that share a name get their code added to it.
unique_sites as (
    select
        site_code,
        is_wild,
        species,
        case
            when count(*) over (partition by lower(site_name), species) = 1 then site_name
            when is_wild and count(*) over (partition by lower(site_name), species, site_code) > 1
                then site_name || ' [' || regexp_replace(site_code, ' +', ' ', 'g') || ', wild]'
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
    on
        releases.site_code = unique_sites.site_code
        and releases.is_wild = unique_sites.is_wild
        and releases.species = unique_sites.species
