"""Workbooks: xlsx (strict too), ods and xls.

The libraries for xlsx and ods give a cell's value or its formula, and not whether it is hidden or
how it is shown. Telling a reading from a summary needs all of these, so the XML is read here.
"""
