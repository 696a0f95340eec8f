"""The layout of the costs that the scalar aligner and the lane kernel share.

A cost table has one line for each weight class and one entry for each kind below. Sequence b
picks the lines: `classes[j, RESIDUE]` prices a column that holds its j-th residue, and
`classes[j, PLACE]` one with a gap after that residue. Here j counts from 1, as the columns of
the dynamic-programming table do; rows 0 and len(b) + 1 pad the array. A *down* gap leaves
residues of a unpaired, and a *right* gap those of b.
"""

RESIDUE, PLACE = 0, 1

# Each kind of gap has its opening cost at this index, and its cost for each position at the next.
INNER_GAP, END_DOWN_GAP, END_RIGHT_GAP = 0, 2, 4
REGION_OPEN, REGION_SPACE, REGION_PAIR = 6, 7, 8
BIAS = 9
KINDS = 10

OPENINGS = [INNER_GAP, END_DOWN_GAP, END_RIGHT_GAP, REGION_OPEN]
EXTENSIONS = [opening + 1 for opening in OPENINGS]
