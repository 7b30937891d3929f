-- One row per stock, with the ids of the files that its data and covariates come from.

-- The environmental series that each stock uses, through a covariate or directly.
with series as (
    select distinct
        stock,
        species,
        series_key
    from marts.covariates
    where covariate in (select unnest(getvariable('covariates')::varchar[]))
    union
    select
        stock,
        species,
        unnest(getvariable('series')::varchar[]) as series_key
    from marts.stocks
),

-- The files of each series. A reconstructed series comes from the files of its model's inputs.
series_files as (
    select distinct
        series_key,
        file_id
    from raw.environment
    where status != 'outranked'
    union
    select
        flow_models.series_key,
        inputs.file_id
    from settings.flow_models as flow_models
    inner join raw.environment as inputs on flow_models.input_key = inputs.series_key
),

files as (
    select
        stock,
        species,
        file_id
    from marts.stock_files
    where kind in (select unnest(getvariable('kinds')::varchar[]))
    union
    select
        series.stock,
        series.species,
        series_files.file_id
    from series
    inner join series_files using (series_key)
)

select
    stock,
    species,
    list(file_id) as file_ids
from files
group by stock, species
