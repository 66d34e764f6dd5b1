# The worked example: interpolated POD modes against the true ones, and the error of their span.
load 'style.gp'
call 'distinct.gp' 'pod_errors.csv' 'chart'
charts = distinct
call 'distinct.gp' 'pod_errors.csv' 'scheme'
schemes = distinct
call 'distinct.gp' 'pod_modes.csv' 'mode'
modes = distinct
# The method auto is in both lists, and is drawn in both panels.
matches(chart, scheme) = chart eq 'auto' || scheme eq 'auto' ? is('chart', 'auto') \
    : is('chart', chart) && is('scheme', scheme)
error_of(chart, scheme) = matches(chart, scheme) ? column('subspace_error') : NaN

set multiplot layout 1,3 margins 0.075,0.985,0.4,0.93 spacing 0.08
set key at graph 0,-0.22 left top vertical maxrows 6

set title 'At c = '.speed.': true (lines), hermite (markers)'
set xlabel 'x'
set ylabel 'mode'
plot for [m = 1:words(modes)] 'pod_modes.csv' \
         using 'x':(column('mode') == m ? column('true') : NaN) with lines ls m title 'mode '.m, \
     for [m = 1:words(modes)] 'pod_modes.csv' every 3 \
         using 'x':(column('mode') == m ? column('interpolated') : NaN) with points ls m

set key at graph -0.28,-0.22 left top width -2
set title 'Schemes, in the chart polar-light'
set xlabel 'speed c'
set ylabel 'distance from the true subspace'
set logscale y
set format y '10^{%T}'
set xrange [0.2:1]
set xtics 0.2
plot 'pod_errors.csv' \
         using 't':(error_of('polar-light', 'linear') * 0 + column('nearest_sample_error')) \
         with lines ls 13 linewidth 1.6 title 'nearest sample', \
     for [s = 1:words(schemes)] 'pod_errors.csv' \
         using 't':(error_of('polar-light', word(schemes, s))) \
         with lines ls (word(schemes, s) eq 'auto' ? 11 : s < 4 ? s : s + 1) title word(schemes, s)

set title 'Charts, with the scheme hermite'
set yrange [GPVAL_Y_MIN:GPVAL_Y_MAX]
set key at graph -0.28,-0.22 left top width -2
plot for [c in charts] 'pod_errors.csv' using 't':(error_of(c, 'hermite')) \
         with lines ls (c eq 'auto' ? 11 : chart_style(c)) title c noenhanced
unset multiplot
