"""Turns a file, as people publish or save it, into typed rows. It knows no input kind and no agency.

    bytes            unpack, decode
    -> Grid          delimited, workbook
    -> Table         framing, sections; or directly from json_tables and bulk
    -> MappedTable   layout, groups, mapping, guessing, selection, labels, sums
    -> typed rows    convert, conventions, corrections, parsers; then the kind's rules, parts and repeats

`read.read_file` runs these stages, and any of them may raise a `Refusal`. `suggestions`, `bad_cells` and
`clashes` choose its remedy, and `entries` tries that before it is shown. The kinds and agencies
are handed to it, in the form that `plugins` declares.
"""
