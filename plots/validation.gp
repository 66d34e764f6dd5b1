# The leave-one-out errors of stiefel-interpolate --validate: a group for each scheme or method, and in it a
# marker for each chart. A chart that failed has none.
load 'style.gp'
data = 'validation.csv'
call 'distinct.gp' 'validation.csv' 'chart'
charts = distinct
call 'distinct.gp' 'validation.csv' 'group'
groups = distinct

place(dummy) = word_index(groups, strcol('group')) \
    + (is('chart', 'nearest') || is('chart', 'global') ? 0 : 0.7) * ((word_index(charts, strcol('chart')) - 0.5) / words(charts) - 0.5)
# What is not a chart is grey, so it needs a marker of its own.
others = 'nearest entries projectors snapshots global'
array other_markers[5] = [7, 5, 9, 13, 11]
marker_of(c) = word_index(others, c) > 0 ? other_markers[word_index(others, c)] : chart_markers[chart_place(c)]
# An exact prediction still needs a place on a logarithmic axis.
shown(name) = value_of(name) < 1e-16 ? 1e-16 : value_of(name)
stats data using (shown('rms_subspace_error')):(shown('rms_error')) name 'errors' nooutput

set xrange [0.5:words(groups) + 0.5]
set xtics () scale 0 font ',8'
do for [s = 1:words(groups)] { set xtics add (word(groups, s) s) }
set xlabel 'scheme or method'
set logscale y
set yrange [10**floor(log10(errors_min_x) - 0.05):10**ceil(log10(errors_max_y) + 0.05)]
set format y '10^{%T}'
set grid noxtics

set multiplot layout 1,2 margins 0.07,0.83,0.14,0.92 spacing 0.06
set title 'Basis'
set ylabel 'leave-one-out error (root mean square)'
unset key
plot for [c in charts] data using (place(0)):(is('chart', c) ? shown('rms_error') : NaN) \
         with points ls chart_style(c) pointtype marker_of(c) pointsize 0.9, \
     data using (place(0)):(is('best', 'true') ? shown('rms_error') : NaN) \
         with points ls 11 pointtype 6 pointsize 2.2 linewidth 0.8

set title 'Subspace'
unset ylabel
set key at screen 0.835,0.92 left top
plot for [c in charts] data using (place(0)):(is('chart', c) ? shown('rms_subspace_error') : NaN) \
         with points ls chart_style(c) pointtype marker_of(c) pointsize 0.9 \
         title c noenhanced, \
     data using (place(0)):(is('best', 'true') ? shown('rms_subspace_error') : NaN) \
         with points ls 11 pointtype 6 pointsize 2.2 linewidth 0.8, \
     keyentry with points ls 11 pointtype 6 pointsize 1.6 linewidth 0.8 title 'best'
unset multiplot
