"""The changes that an iteration can make to the candidate solution.

Most iterations remove some blocks (`ruin`, or `exchange`) and put them back (`recreate`, which asks
`insertion` for each block's best position). The others hand over whole sorties (`rebasing`). `way_choice`
then finishes every sortie that changed.
"""
