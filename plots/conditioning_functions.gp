# The operator norms of the matrix functions' derivatives, under their bounds.
# Every range is fixed, so that a run of only some quantities leaves panels empty and is no error.
load 'audit_common.gp'
eval entry('with points ls 21', 'measured').entry("with points ls 21 pointtype 4 linecolor rgb '#c0143c'", 'along SO(p)')
eval entry('with lines ls 11', "the paper's bound").entry('with lines ls 12', 'our bound')
eval entry('with points ls 22', 'ours, of each input')
call 'row_ranges.gp' samples 'strcol("quantity")'
rows = 'samples every ::first_row(quantity)::last_row(quantity)'
panels = 9
most_across = 3
longest_title = 'Section 2.4'
load 'layout.gp'
unset mxtics
unset mytics
measured = rows." using 'argument':(sampled(quantity, 0, 'value')) with points ls 21"

quantity = 'symmetric-factor'
set title 'Section 2.4'
set ylabel '‖dH‖'
set xlabel 'spread σ_1/σ_p'
set logscale x
set xrange [0.9:1000]
# Left to itself, gnuplot 6 crowds a logarithmic axis that would get fewer than three ticks.
set xtics (1, 30, 1000)
set yrange [0.9:1.5]
set ytics y_step(0.6)
plot @measured, @rows using 'argument':(sampled(quantity, 0, 'bound')) smooth unique with lines ls 11

quantity = 'inverse-factor'
set title 'Lemma 3.1'
set ylabel '‖dJ‖'
set xlabel 'least σ'
set logscale y
set xrange [0.02:1]
set xtics (0.02, 0.1, 1)
set yrange [1:5000]
set ytics y_decades(5000)
plot @measured, \
     @rows using 'argument':(sampled(quantity, 0, 'bound')) smooth unique with lines ls 11, \
     @rows using 'argument':(sampled(quantity, 1, 'bound')) smooth unique with lines ls 12

set title 'Lemma 3.4'
set ylabel '‖dG‖'
set xlabel 'size ‖B‖_2'
unset logscale y
set xrange [0.1:1000]
set xtics (0.1, 10, 1000)
set yrange [0:1.5]
set ytics y_step(1.5)
plot for [quantity in 'gram-root gram-root-unit-ball'] @measured, \
     for [quantity in 'gram-root gram-root-unit-ball'] \
         @rows using 'argument':(sampled(quantity, 0, 'bound')) smooth unique with lines ls 11

quantity = 'exp'
set ylabel '‖d exp‖'
set xlabel 'size ‖A‖_2'
set xrange [0.01:5]
set xtics x_decades(500)
set yrange [0.9:1.1]
set ytics y_step(0.2)
plot @measured, @rows using 'argument':(sampled(quantity, 0, 'bound')) smooth unique with lines ls 11

quantity = 'cayley-transform'
set title 'Lemma 3.9'
set ylabel '‖dCay‖'
set yrange [0:2.1]
set ytics y_step(2)
plot @measured, \
     @rows using 'argument':(sampled(quantity, 0, 'bound')) smooth unique with lines ls 11, \
     @rows using 'argument':(sampled(quantity, 1, 'bound')) with points ls 22

quantity = 'cayley-transform-inverse'
set title 'Lemma 3.8'
set ylabel '‖dCay^{−1}‖'
set xlabel 'largest angle'
unset logscale x
set logscale y
set xrange [0:pi]
set xtics 1
set yrange [0.4:2000]
set ytics y_decades(5000)
plot @measured, @rows using 'argument':(sampled(quantity, 0, 'bound')) smooth unique with lines ls 11

set title 'Logarithm'
set ylabel '‖d log‖'
set yrange [0.9:100]
set ytics y_decades(100)
plot samples using 'argument':(sampled('log-ambient', 0, 'value')) with points ls 21, \
     samples using 'argument':(sampled('log-ambient', 0, 'bound')) smooth unique with lines ls 11, \
     samples using 'argument':(sampled('log', 0, 'value')) with points ls 21 pointtype 4 \
         linecolor rgb '#c0143c', \
     samples using 'argument':(sampled('log', 0, 'bound')) with points ls 22

quantity = 'chord'
set title 'Chord and arc'
set xlabel '‖U − V‖_F'
set ylabel 'dist_E(U, V)'
unset logscale y
set xrange [0:2]
set xtics x_step(2, 3)
set yrange [0:pi]
set ytics y_step(pi)
plot @measured, @rows using 'argument':(sampled(quantity, 0, 'bound')) smooth unique with lines ls 11

quantity = 'inverse-cayley-frobenius'
set title 'Cayley'
set xlabel 'size ‖F‖_2'
set ylabel '‖dR^{−1}‖'
set logscale xy
set xtics x_decades(250)
set xrange [0.4:100]
set yrange [0.9:50000]
set format y '10^{%T}'
set ytics y_decades(50000)
plot @measured, @rows using 'argument':(sampled(quantity, 0, 'bound')) smooth unique with lines ls 11
load 'legend.gp'
