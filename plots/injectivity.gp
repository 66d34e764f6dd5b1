# The injectivity radius over β, under the conjugate points and half loops that were found.
load 'audit_common.gp'
found = 'conjugate_points.csv'
of(kind, name) = is('direction', kind) ? value_of(name) / pi : NaN
tilt(rank) = column('index') == rank ? of('tilt', 'conjugate_length') : NaN

call 'largest.gp' 'radius.csv' 'column("radius") / pi'
top = 1.65 * largest

array styles[6] = ['ls 1 pointsize 1.1', 'ls 2 pointtype 4 pointsize 1.1', 'ls 4 pointsize 1.1', 'ls 7 pointtype 10 pointsize 1.1', \
                   'ls 21 pointtype 2', 'ls 24 pointsize 0.6']
array names[6] = ['tilt of 1 column', 'tilt of 2 columns', 'turn within span', 'half loop of turn', 'random', 'searched']
eval entry('with lines ls 11', 'the radius')
do for [k = 1:6] { eval entry('with points '.styles[k], names[k]) }
longest_xlabel = 'metric β'
longest_ylabel = 'length / π'
load 'layout.gp'
set logscale x
set xrange [0.05:10]
set xtics (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10)
set yrange [0.2:top]
set ytics y_step(top)
set xlabel longest_xlabel
set ylabel longest_ylabel
eval "plot 'radius.csv' using 'beta':(column('radius') / pi) with lines ls 11" \
  .", found using 'beta':(tilt(1)) with points ".styles[1] \
  .", found using 'beta':(tilt(2)) with points ".styles[2] \
  .", found using 'beta':(of('turn', 'conjugate_length')) with points ".styles[3] \
  .", found using 'beta':(of('turn', 'half_loop')) with points ".styles[4] \
  .", found using 'beta':(of('random', 'conjugate_length')) with points ".styles[5] \
  .", found using 'beta':(of('search', 'conjugate_length')) with points ".styles[6]
load 'legend.gp'
