"""Turns a file, as people publish or save it, into the typed rows of one input kind.

    bytes (unpack, decode) -> a table of text (delimited, workbook, documents; table)
    -> our columns (layouts) -> typed values (convert, cells) -> whole rows (rules, repeats)

`read.read_file` runs these steps. Any of them may raise a `Refusal`.
"""
