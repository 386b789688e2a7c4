"""The scheduler's compiled loops. Each module imports only those before it in this list:

records, traffic, timing, edits, objective, nights, insertion, removal, recreate, ruin, anneal.
"""
