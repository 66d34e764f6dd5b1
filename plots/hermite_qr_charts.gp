# The curves of Figure 2 with every method that was run: one panel for each n.
shapes = 'endpoints.csv'
load 'hermite_common.gp'
errors = 'hermite_qr.csv'
call 'distinct.gp' errors 'method'
methods = distinct
call 'distinct.gp' errors 't'
marker_gap = words(distinct) / 11 + 1
call 'largest.gp' errors 'column("t")'
t_end = largest
absences = 'undefined.csv'
absence(dummy) = is('quantity', 'interpolant') ? strcol('method') : ''

do for [method in methods] { eval method_entry('linespoints', method, method) }
panels = words(sizes)
load 'layout.gp'
do for [panel = 1:panels] {
  n = word(sizes, panel)
  call 'largest.gp' errors 'is("n", n) ? column("error_frobenius") : 0'
  load 'hermite_axes.gp'
  set title sprintf('%sSt(%s,%s)', panel_letter(panel), n, p)
  plot NaN, for [method in methods] errors \
           using 't':(in_row(n, method) ? column('error_frobenius') : NaN) smooth unique \
           with linespoints ls method_style(method) pointinterval marker_gap
}
load 'legend.gp'
