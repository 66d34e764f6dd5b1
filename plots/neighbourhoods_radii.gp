# The radii at which the inverses break down, over the proven ones.
load 'audit_common.gp'
rays = 'breakdown.csv'
call 'distinct.gp' 'breakdown.csv' 'chart'
charts = distinct
call 'distinct.gp' 'breakdown.csv' 'beta'
betas = distinct
call 'row_ranges.gp' rays 'strcol("chart")'

width = 0.8 / words(betas)
centre(dummy) = word_index(charts, strcol('chart'))
place(dummy) = centre(0) + width * (word_index(betas, strcol('beta')) - (words(betas) + 1) / 2.)

eval entry('with points ls 21', 'random').entry("with points ls 24 linecolor rgb '#4d6a7a'", 'searched')
eval entry('with lines ls 11 linewidth 2.5', "the paper's radius").entry('with lines ls 12 linewidth 1', 'our radius')
do for [chart in charts] { tick_letters = greater(tick_letters, strlen(chart)) }
least_lines = words(charts) * greater(1.5, 0.7 * words(betas))
longest_title = 'from top to bottom: β ='.betas
longest_xlabel = 'radius ‖ξ‖_2 at breakdown'
longest_ylabel = ''
load 'layout.gp'

set title fit_across(longest_title)
set xlabel fit_across(longest_xlabel)
set xrange [0:3.55]
set xtics ('0' 0, 'π/4' pi / 4, 'π/2' pi / 2, '3π/4' 3 * pi / 4, 'π' pi)
set yrange [words(charts) + 0.5:0.5]
set ytics () noenhanced scale 0
do for [k = 1:words(charts)] { set ytics add (word(charts, k) k) }
set grid noytics

of(chart) = is('chart', chart) ? value_of('radius') : NaN
plot for [chart in charts] rays every ::first_row(chart)::last_row(chart) using (of(chart)):(place(0) - width / 6) \
         with points ls 21 linecolor rgb chart_colour(chart), \
     for [chart in charts] 'breakdown_search.csv' using (of(chart)):(place(0) + width / 6) \
         with points ls 24 pointsize 0.6 linecolor rgb chart_colour(chart), \
     rays using (value_of('paper_radius')):(place(0) - width / 2):(0):(width) \
         with vectors nohead ls 11 linewidth 2.5, \
     rays using (value_of('sharp_radius')):(centre(0) - 0.45):(0):(0.9) with vectors nohead ls 12 linewidth 1
load 'legend.gp'
