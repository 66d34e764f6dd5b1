# Figure 2: one column for each n, and one row for each metric.
shapes = 'endpoints.csv'
method_rows = 'hermite_qr.csv'
load 'hermite_common.gp'
errors = 'hermite_qr.csv'
call 'distinct.gp' errors 't'
marker_gap = words(distinct) / 11 + 1
call 'largest.gp' errors 'column("t")'
t_end = largest
curve = exists('config_curve') ? config_curve : 'qr'
curve = curve eq 'qr' ? 'Q' : curve
end_point = words(distinct) > 0 ? sprintf('%s(%g)', curve, t_end) : 'end'

absences = 'undefined.csv'
absence(dummy) = is('quantity', 'interpolant') ? paper_name(strcol('method')) : ''

do for [method in paper_methods] { eval method_entry('linespoints', method, paper_label(method)) }
panels = 2 * words(sizes)
longest_title = longest_title.", dist_C(".curve."(0), ".end_point.') = 4.88'
load 'layout.gp'
panel = 0
do for [metric in 'canonical euclidean'] {
  do for [n in sizes] {
    panel = panel + 1
    error = 'error_'.metric
    apart = '?'
    stats [*:*][*:*] shapes using (is('n', n) && is('metric', metric) && strcol('distance') ne '' \
        ? (apart = sprintf('%.2f', column('distance')), 0) : 0) nooutput
    call 'largest.gp' errors 'is("n", n) && word_index(paper_methods, strcol("method")) ? value_of(error) : 0'
    error_name = (metric eq 'canonical' ? 'canonical' : 'Euclidean').' error'
    load 'hermite_axes.gp'
    set title sprintf('%sSt(%s,%s),%sdist_%s(%s(0), %s) = %s', panel_letter(panel), n, p, \
                      lines_in(fit_across(longest_title)) > 1 ? "\n" : ' ', \
                      metric eq 'canonical' ? 'C' : 'E', curve, end_point, apart)
    plot NaN, for [method in paper_methods] errors \
             using 't':(in_row(n, method) ? value_of(error) : NaN) smooth unique \
             with linespoints ls method_style(method) pointinterval marker_gap
  }
}
load 'legend.gp'
