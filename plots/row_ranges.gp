# call 'row_ranges.gp' FILE EXPRESSION
# Finds the first and the last row on which a string expression takes each of its values. With
# `every ::first_row(value)::last_row(value)`, a plot then skips the other rows, which is much faster
# than to test them.
range_starts = ''
range_ends = ''
range_key = ''
range_note(key, row) = key eq range_key ? 0 : (range_starts = range_starts.sprintf(' %s=%d', key, row), \
    range_ends = sprintf(' %s=%d', range_key, row).range_ends, range_key = key, 0)
stats [*:*][*:*] ARG1 using (range_note(@ARG2, int($0))) nooutput
range_ends = sprintf(' %s=%d', range_key, STATS_records).range_ends
range_after(list, key) = int(word(list[strstrt(list, ' '.key.'=') + strlen(key) + 2:], 1))
first_row(key) = strstrt(range_starts, ' '.key.'=') ? range_after(range_starts, key) : 0
last_row(key) = strstrt(range_ends, ' '.key.'=') ? range_after(range_ends, key) : 0
