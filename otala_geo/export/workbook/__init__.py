"""The workbook for the loader and the office."""
