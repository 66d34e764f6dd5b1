# The median and the 5% to 95% band of the error over the seeds, at both anchors.
shapes = 'ensemble_anchors.csv'
load 'hermite_common.gp'
data = 'ensemble_anchor_bands.csv'
top(dummy) = reach(0)
absences = shapes
absence(dummy) = is('anchor', anchor) ? counted_absence(0) : ''
curves = "for [method in paper_methods] data using (at(method)):(band_edge('q05')):(band_edge('q95')) \
              with filledcurves ls chart_style(method), \
          for [method in paper_methods] data using (at(method)):(open_edge(0)) \
              with lines ls chart_style(method) dashtype '.' linewidth 1, \
          for [method in paper_methods] data using (at(method)):(finite('median')) \
              with linespoints ls chart_style(method) pointinterval marker_gap"
load 'hermite_anchor_panels.gp'
