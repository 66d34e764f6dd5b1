# One panel for each chart: its errors of linear and Hermite interpolation, under the plots in `bounds`.
call 'distinct.gp' data 'chart'
markers = 'with linespoints dashtype solid linewidth 1 pointsize 0.7'
eval entry(markers." linecolor rgb '#555555' pointtype 6", 'linear')
eval entry(markers." linecolor rgb '#555555' pointtype 5", 'Hermite')
panels = greater(1, words(distinct))
most_across = lesser(3, panels)
longest_title = 'chart'
load 'layout.gp'

set logscale xy
set format y '10^{%T}'
set xtics ('1/16' 0.0625, '1/4' 0.25, '1' 1)
set xrange [0.055:1.1]
set yrange [1e-9:10]
set ytics y_decades(1e10)
unset mytics
set xlabel 'step h'
set ylabel 'error'
do for [chart in distinct] {
  set title chart noenhanced offset -1, -0.6
  eval "plot ".bounds.", \
       ".rows." using 'step':(shown('linear', chart, 'error')) ".markers." linecolor rgb chart_colour(chart) pointtype 6, \
       ".rows." using 'step':(shown('hermite', chart, 'error')) ".markers." linecolor rgb chart_colour(chart) pointtype 5"
}
load 'legend.gp'
