# The median and the 5% to 95% band of the error over the seeds: one panel for each n.
shapes = 'ensemble_methods.csv'
method_rows = shapes
load 'hermite_common.gp'
bands = 'ensemble_bands.csv'
call 'distinct.gp' bands 't'
marker_gap = words(distinct) / 11 + 1
t_end = 2
absences = shapes
absence(dummy) = counted_absence(0)

do for [method in paper_methods] { eval method_entry('linespoints', method, paper_label(method)) }
panels = words(sizes)
load 'layout.gp'
at(method) = in_row(n, method) ? column('t') : NaN
do for [panel = 1:panels] {
  n = word(sizes, panel)
  call 'largest.gp' bands 'is("n", n) && word_index(paper_methods, strcol("method")) ? reach(0) : 0'
  load 'hermite_axes.gp'
  set title sprintf('%sSt(%s,%s)', panel_letter(panel), n, p)
  plot NaN, for [method in paper_methods] bands using (at(method)):(band_edge('q05')):(band_edge('q95')) \
           with filledcurves ls method_style(method), \
       for [method in paper_methods] bands using (at(method)):(open_edge(0)) \
           with lines ls method_style(method) dashtype '.' linewidth 1, \
       for [method in paper_methods] bands using (at(method)):(finite('median')) \
           with linespoints ls method_style(method) pointinterval marker_gap
}
load 'legend.gp'
