# One map's error and time over a range of commits, with its steps and gaps.
# Variables: commits (their count), operations and quantities (lists of words).
load 'style.gp'
set datafile missing NaN
worse_colour = '#c1272d'
better_colour = '#00795a'

set multiplot layout 1, 2
set key above horizontal
do for [quantity in quantities] {
  # Times are divided by their first. A row of another curve is missing.
  array first[words(operations)]
  do for [k = 1:words(operations)] { first[k] = quantity eq 'time' ? 0 : 1 }
  curve(k) = !is('quantity', quantity) || !is('operation', word(operations, k)) ? NaN \
           : (first[k] = first[k] > 0 ? first[k] : column('value'), column('value') / first[k])
  unset logscale y
  set autoscale xy
  least = 1e300
  most = 0
  note(y) = y > 0 ? (least = y < least ? y : least, most = y > most ? y : most, 0) : 0
  do for [k = 1:words(operations)] { stats 'values.csv' using (note(curve(k))) nooutput }

  # The headroom is for the hashes of the steps.
  set logscale y
  if (quantity eq 'time') {
    set ylabel 'time / first time'
    set format y '%g'
    set ytics (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100)
    if (most < 4 * least) { set ytics add (0.3, 0.4, 0.6, 0.8, 1.25, 1.5, 3) }
    set yrange [least / 1.3:most * 1.3 * (most / least)**0.3]
  } else {
    set ylabel 'relative error'
    set format y '10^{%T}'
    set yrange [least / 3:most * 4 * (most / least)**0.3]
  }
  set xrange [-0.5:commits - 0.5]
  set xtics rotate by 60 right noenhanced font ',8'
  set grid noxtics
  set y2range [0:1]

  mark(change) = is('quantity', quantity) && is('change', change) ? 1 : NaN
  last_hash(range) = range[strlen(range) - 6:]
  plot 'ticks.csv' using 'place':(strstrt(strcol('gap'), quantity) > 0):(1):xticlabels(strcol('tick')) axes x1y2 \
         with boxes linecolor rgb '#999999', \
       for [k = 1:words(operations)] 'values.csv' using 'place':(curve(k)) \
         with linespoints linestyle k title word(operations, k) noenhanced, \
       'steps.csv' using 'place':(mark('better')) axes x1y2 with impulses dashtype solid linecolor rgb better_colour, \
       'steps.csv' using 'place':(mark('worse')) axes x1y2 with impulses dashtype solid linecolor rgb worse_colour, \
       'steps.csv' using 'place':(1):(is('quantity', quantity) ? last_hash(strcol('commit')) : '') axes x1y2 \
         with labels rotate right offset -1, 0 font ',8' noenhanced
}
unset multiplot
