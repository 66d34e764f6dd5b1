# The distribution of the distance from Q(0) to Q(2), and the paper's values: one panel for each n.
shapes = 'ensemble_distances.csv'
load 'hermite_common.gp'

metrics = 'canonical euclidean'
set style line 21 linecolor rgb '#4d6a7a' linewidth 1.6 dashtype solid
set style line 22 linecolor rgb '#c0143c' linewidth 1.6 dashtype '-'
metric_style(k) = 20 + k
in_metric(n, k) = is('n', n) && is('metric', word(metrics, k))
# Only the numbers are wanted from `stats`, and it would fail on a panel that has none.
widen(x) = x == x ? (low = lesser(x, low), high = greater(x, high), 0) : 0

eval entry('with lines ls 21', 'canonical metric').entry('with lines ls 22', 'Euclidean metric')
panels = words(sizes)
longest_xlabel = 'dist(Q(0), Q(2))'
longest_ylabel = 'share of curves'
load 'layout.gp'
set xlabel longest_xlabel
set ylabel longest_ylabel
set yrange [0:1]
set ytics y_step(1)
do for [panel = 1:panels] {
  n = word(sizes, panel)
  low = 1e300
  high = 0
  stats [*:*][*:*] shapes using (is('n', n) ? widen(value_of('least')) \
      + widen(value_of('largest')) + widen(value_of('paper')) : 0) nooutput
  low = low <= high ? low : 0
  room = high > low ? 0.05 * (high - low) : 0.1
  set xrange [low - room:high + room]
  set xtics x_step(high - low + 2 * room, 5)
  set title sprintf('%sSt(%s,%s)', panel_letter(panel), n, p)
  plot NaN, for [k = 1:2] 'ensemble_endpoints.csv' using (in_metric(n, k) ? value_of('distance') : NaN):(1) \
           smooth cnormal with steps ls metric_style(k), \
       for [k = 1:2] shapes using (in_metric(n, k) ? value_of('paper') : NaN):(1) \
           with impulses ls metric_style(k) linewidth 0.9
}
load 'legend.gp'
