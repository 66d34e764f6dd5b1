# The measured error and its leading term over n/p, in one panel for each word of `anchors`.
load 'style.gp'
set datafile missing NaN
data = 'error_term.csv'
call 'distinct.gp' data 'method'
methods = distinct
# The paper's three and the plugins' charts, or all that were run if none of those was.
shown = ''
do for [chart in methods] {
  if (word_index('polar-light-cayley cayley riemann '.plugin_charts, chart) > 0) { shown = shown.' '.chart }
}
shown = shown eq '' ? methods : shown
of(name) = word_index(shown, strcol('method')) > 0 ? value_of(name) : NaN
call 'largest.gp' data 'greater(of("predicted"), of("measured"))'
top = 1.4 * largest
call 'largest.gp' data '1 / lesser(of("predicted"), of("measured"))'
bottom = lesser(0.7 / largest, top / 10)
call 'largest.gp' data 'column("ratio")'
right_end = 1.2 * largest
call 'largest.gp' data '1. / column("ratio")'

do for [chart in shown] { eval chart_entry('linespoints', chart, chart) }
panels = most_across = words(anchors)
longest_title = 'anchored at the second sample'
longest_xlabel = 'n/p'
longest_ylabel = 'error ‖·‖_F'
tick_letters = 5
load 'layout.gp'
set logscale xy
set xrange [0.85 / largest:right_end]
set yrange [bottom:top]
set xtics (1, 2, 5, 10, 20, 50, 100, 1000, 10000, 100000)
set ytics y_decades(top / bottom)
set xlabel longest_xlabel
set ylabel longest_ylabel
do for [anchor in anchors] {
  set title fit_across(anchor eq 'start' ? 'anchored at the first sample' : longest_title)
  row(chart, name) = is('anchor', anchor) && is('method', chart) ? value_of(name) : NaN
  plot NaN, for [chart in shown] data using 'ratio':(row(chart, 'predicted')) with lines ls chart_style(chart), \
       for [chart in shown] data using 'ratio':(row(chart, 'measured')) with points ls chart_style(chart) pointsize 0.8
}
load 'legend.gp'
