# The gap between each retraction and Exp, under both metrics.
data = 'retraction_errors.csv'
load 'convergence_common.gp'
call 'distinct.gp' 'retraction_errors.csv' 'chart'
do for [chart in distinct] { eval chart_entry('linespoints', chart, chart) }
eval entry('with lines ls 13 linewidth 1.6', 'slopes 2, 3 and 5')
panels = 2
most_across = 2
longest_title = '(a) Euclidean metric'
load 'layout.gp'
set logscale xy
set format y '10^{%T}'
set xrange [0.007:1.1]
set xtics x_decades(100)
set yrange [1e-8:10]
set ytics y_decades(1e9)
unset mytics
set xlabel 'step t'
panel = "for [chart in distinct] ".rows." using 'step':(shown(method, chart, 'error')) \
             with linespoints ls chart_style(chart), \
         3 * x**2 ls 13 linewidth 1.6, 0.03 * x**3 ls 13 linewidth 1.6, 0.002 * x**5 ls 13 linewidth 1.6"

set title '(a) Euclidean metric'
set ylabel 'gap to Exp'
method = 'exp-euclidean'
plot @panel

set title '(b) Canonical metric'
method = 'exp-canonical'
plot @panel
load 'legend.gp'
