# What the figures of the orders share: they show the first sample of the largest shape.
# A script sets `data` to its file before it loads this.
load 'audit_common.gp'
shape(dummy) = column('n') * 100000 + column('p')
call 'largest.gp' 'orders.csv' 'shape(0)'
is_shown(dummy) = shape(0) == largest && column('sample') == 0
shown(method, chart, name) = is('method', method) && is('chart', chart) && is_shown(0) ? value_of(name) : NaN

# The rows of that sample in the file `data`.
call 'row_ranges.gp' data 'is_shown(0) ? "shown" : "other"'
rows = "data every ::first_row('shown')::last_row('shown')"
