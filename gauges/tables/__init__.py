"""Tables as people save them: CSV, TSV, xlsx, xls and ods.

A sheet goes through these stages: `find` its tables, name their `columns`, sort their `rows`, apply
the `title_block`, and take the `values`. The `readers` make rotors, studies or motor tests of them.
"""
