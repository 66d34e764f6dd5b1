# The retractions' derivatives and distances, at random coordinates.
load 'audit_common.gp'
call 'distinct.gp' 'samples.csv' 'quantity'
charts = ''
do for [quantity in distinct] {
  dash = strstrt(quantity, '-')
  chart = quantity[dash + 1:]
  if (dash > 0 && word_index('derivative- distance-', quantity[1:dash]) \
      && !word_index(charts.' cayley-horizontal cayley-canonical', chart)) {
    charts = charts.' '.chart
  }
}
do for [chart in charts] { eval chart_entry('points', chart, chart) }
call 'row_ranges.gp' samples 'strcol("quantity")'
rows = 'samples every ::first_row(kind.chart)::last_row(kind.chart)'
eval entry('with lines ls 11', "the paper's bounds").entry('with lines ls 12', 'our bounds')
call 'largest.gp' samples 'starts_with("quantity", "derivative-") ? value_of("value") : 0'
derivative_top = greater(3.2, 1.05 * largest)
panels = 3
most_across = 3
longest_title = '(a) Derivatives'
load 'layout.gp'

kind = 'derivative-'
set title '(a) Derivatives'
set xlabel 'size ‖ξ‖_2'
set ylabel '‖dR‖'
set logscale x
set xrange [0.01:6]
set xtics x_decades(600)
set yrange [0:derivative_top]
set ytics y_step(derivative_top)
plot for [chart in charts] @rows using 'argument':(sampled(kind.chart, 0, 'value')) \
         with points ls chart_style(chart) linewidth 0.8, \
     for [chart in 'polar-light cayley'] @rows using 'argument':(sampled(kind.chart, 0, 'bound')) \
         smooth unique with lines ls 11, \
     for [chart in 'polar-light cayley'] @rows using 'argument':(sampled(kind.chart, 1, 'bound')) \
         smooth unique with lines ls 12

kind = 'distance-'
set title '(b) Distances'
set xlabel '‖ξ − η‖_F'
set ylabel 'distance / ‖ξ − η‖_F'
unset logscale x
set xrange [0:2]
set xtics x_step(2, 3)
set yrange [0:1.5 * derivative_top]
set ytics y_step(1.5 * derivative_top)
per_gap(chart, part, name) = sampled(kind.chart, part, name) / value_of('argument')
plot for [chart in charts] @rows using 'argument':(per_gap(chart, 0, 'value')) \
         with points ls chart_style(chart) linewidth 0.8, \
     for [chart in 'polar-light cayley'] @rows using 'argument':(per_gap(chart, 1, 'bound')) \
         smooth unique with lines ls 11, \
     for [chart in 'polar-light cayley'] @rows using 'argument':(per_gap(chart, 0, 'bound')) \
         smooth unique with lines ls 12

kind = 'inverse-'
set title '(c) Inverses'
set xlabel 'length ‖ξ‖_2'
set ylabel '‖dR^{−1}‖'
set xrange [0:3]
set xtics 1
set logscale y
set yrange [0.9:1000]
set ytics y_decades(1000)
plot for [chart in 'polar-light polar-light-cayley cayley '.plugin_charts] @rows \
         using 'argument':(sampled(kind.chart, 0, 'value')) with points ls chart_style(chart) linewidth 0.8, \
     for [chart in 'polar-light cayley'] @rows using 'argument':(sampled(kind.chart, 0, 'bound')) \
         smooth unique with lines ls 12
load 'legend.gp'
