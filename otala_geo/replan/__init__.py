"""Planning again: from the record of what was flown, and close to the plan that the crews already have.

`recorded` puts the record into the site. `earlier` reads the previous plan's sorties, `keeping` takes over
those of its blocks that still hold, and `changes` says what became of each sortie.
"""
