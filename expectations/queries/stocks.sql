-- One row per stock, with another stock whose name is nearly the same, if there is one.

-- Names without case, accents or punctuation, and with "creek" and "river" abbreviated.
with normalised as (
    select
        stock,
        species,
        regexp_replace(
            regexp_replace(
                regexp_replace(strip_accents(lower(stock)), '\b(creek|crk|ck)\b', 'cr', 'g'),
                '\b(river|riv)\b', 'r', 'g'
            ),
            '[^\pL\pN]', '', 'g'
        ) as letters,
        -- Names that differ in a number or a lone letter, as areas do, differ on purpose.
        regexp_extract_all(lower(stock), '\d+|\b[a-qs-z]\b') as marks
    from marts.stocks
),

-- Pairs of names that are then equal, or one typing error apart.
similar_names as (
    select
        one.stock,
        one.species,
        min(other.stock) as similar_to
    from normalised as one
    inner join normalised as other
        on
            one.species = other.species
            and one.marks = other.marks
            and left(one.letters, 1) = left(other.letters, 1)
            and one.stock > other.stock
    where
        one.letters = other.letters
        or (
            abs(length(one.letters) - length(other.letters)) <= 1
            and least(length(one.letters), length(other.letters)) >= 5
            and damerau_levenshtein(one.letters, other.letters) = 1
        )
    group by all
)

select
    stock,
    species,
    similar_names.similar_to,
    stocks.max_age - stocks.min_age as age_span
from marts.stocks as stocks
left join similar_names using (stock, species)
