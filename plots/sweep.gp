# One quantity of a sweep against one swept key: a panel for each slice, and in it a curve for each
# series, with its range. Variables: x_name, value_name, x_scale (linear, log or names), scale (of
# the values: ratio, log or linear), and ranges (bands, bars or none). Ratios get a line at 1.
# If round_ticks is there, x is logarithmic and its ticks are round numbers, not the values drawn.
load 'methods.gp'
set datafile missing NaN
data = 'curves.csv'
stats data using 'panel':'curve' name 'last' nooutput
panels = int(last_max_x)
curves = int(last_max_y)
array slices[panels]
array series[curves]
array charts[curves]
stats data using (k = int(column('curve')), series[k] = strcol('series'), \
                  charts[k] = strcol('chart'), slices[int(column('panel'))] = strcol('slice'), 0) nooutput
# Beside a chart, up to three further methods take styles that no chart has.
methods = ''
do for [k = 1:curves] { methods = methods.(has_style(charts[k]) ? '' : ' '.word(charts[k], 1)) }
is_styled = words(methods) <= 3 && (sum [k = 1:curves] has_style(charts[k])) > 0
do for [k = 1:curves] { charts[k] = is_styled || is_chart(charts[k]) ? word(charts[k], 1) : '' }

longer(a, b) = strlen(a) > strlen(b) ? a : b
longest_tick = ''
stats data using (longest_tick = longer(longest_tick, strcol('label')), column('x')) name 'all' nooutput
style_of(i) = charts[i] ne '' ? method_style(charts[i]) : (i - 1) % 8 + 1
marks(i) = sprintf(' ls %d', style_of(i)).(charts[i] eq '' && i > 8 ? ' pointtype 7' : '')
do for [i = 1:curves] {
  if (series[i] ne '') { eval entry('with linespoints'.marks(i), series[i]) }
}
do for [k = 1:panels] { longest_title = longer(longest_title, slices[k]) }
most_across = panels == 4 ? 2 : lesser(3, panels)
longest_xlabel = x_name
longest_ylabel = value_name
tick_letters = 7
is_named = x_scale eq 'names'
is_turned = is_named && (all_max + 1) * (strlen(longest_tick) + 1) * letter > (panels > 1 ? 0.7 : figure_width - 1.2)
if (is_turned) { tick_lines = 1.1 * strlen(longest_tick) * letter / line_height }
load 'layout.gp'

set xlabel fit_across(x_name) noenhanced
set ylabel fit_up(value_name) noenhanced
if (is_turned) { set xtics rotate by 90 right offset 0, 0 }
set xtics noenhanced
set errorbars 0
of(i, name) = column('panel') == panel && column('curve') == i ? value_of(name) : NaN
# What is infinite is drawn at the top edge, and on a logarithmic axis 0 at the bottom edge.
shown(i, name) = is(name, 'inf') ? (of(i, 'x') == of(i, 'x') ? top : NaN) : of(i, name) < bottom ? bottom : of(i, name)
widen(y) = y == y ? (low = lesser(y, low), high = greater(y, high), least = y > 0 ? lesser(y, least) : least, 0) : 0
along(x) = x_scale eq 'log' ? log(x) : x
# Bars of several curves stand side by side.
shifted(i, x) = ranges ne 'bars' ? x : x_scale eq 'log' ? x * exp(shift(i)) : x + shift(i)
shift(i) = (i - (curves + 1) / 2.0) * lesser(0.012, 0.08 / curves) * span

do for [panel = 1:panels] {
  unset logscale
  set format y '%g'
  stats [*:*][*:*] data using (column('panel') == panel ? column('x') : NaN) name 'at' nooutput
  span = along(at_max) - along(at_min)
  span = span > 0 ? span : 1.0
  pad = is_named ? 0.5 : exists('round_ticks') ? greater(0.07 * span, 0.45 - span / 2) : 0.07 * span
  # The ticks are the swept values, as far as there is room for them. The rows ascend in x.
  set xtics ()
  previous = -1e300
  ticks = ''
  array tick_text[int(at_records)]
  tick(x, text) = !is_named && (along(x) - previous) / (span + 2 * pad) * plot_width < (strlen(longest_tick) + 1.5) * letter \
                  || along(x) == previous ? 0 \
                  : (previous = along(x), ticks = ticks.sprintf(' %.17g', x), tick_text[words(ticks)] = text, 0)
  stats [*:*][*:*] data using (column('panel') == panel ? tick(column('x'), strcol('label')) : 0) nooutput
  do for [k = 1:words(ticks)] { set xtics add (tick_text[k] word(ticks, k) + 0.0) }
  if (exists('round_ticks')) {
    unset mxtics
    set xtics ()
    room = plot_width / (span + 2 * pad) / letter
    steps = room > 25 ? '1 1.5 2 3 5 7' : room > 7.5 ? '1 2 5' : room > 4.5 ? '1 3' : '1'
    do for [k = floor(log10(at_min)):ceil(log10(at_max))] { do for [m in steps] { set xtics add (sprintf('%se%d', m, k) m * 10.0**k) } }
  }

  low = 1e300; least = 1e300; high = -1e300
  if (scale eq 'ratio') { low = 1.0; least = 1.0; high = 1.0 }
  stats [*:*][*:*] data using (column('panel') != panel ? 0 : widen(finite('middle')) \
      + (ranges eq 'none' ? 0 : widen(finite('low')) + widen(finite('high')))) nooutput
  if (low > high) { low = 0; high = 1 }
  if (scale ne 'linear' && low >= 0 && high > 5 * least) {
    bottom = least / (high / least)**0.06
    top = high * (high / least)**0.1
    set logscale y
    unset mytics
    if (3 * log10(top / bottom) > ticks_up + 1.5 && top > 20 * bottom) {
      set format y '10^{%T}'
      set ytics y_decades(top / bottom)
    } else {
      set ytics ()
      do for [k = floor(log10(bottom)):ceil(log10(top))] { do for [m in '1 2 5'] { set ytics add (m * 10.0**k) } }
    }
  } else {
    room = high - low > 1e-3 * abs(high) ? high - low : high == 0 ? 1.0 : 0.1 * abs(high)
    bottom = low - 0.06 * room
    top = high + 0.1 * room
    set ytics y_step(top - bottom)
  }
  set yrange [bottom:top]
  if (x_scale eq 'log') {
    set logscale x
    set xrange [at_min / exp(pad):at_max * exp(pad)]
  } else {
    set xrange [at_min - pad:at_max + pad]
  }
  set title fit_across(slices[panel]) noenhanced

  plots = scale eq 'ratio' ? '1 with lines ls 13' : 'NaN'
  do for [i = 1:curves] {
    x_of = sprintf(", data using (of(%d, 'x') == of(%d, 'x') ? shifted(%d, column('x')) : NaN):", i, i, i)
    ends = sprintf("(shown(%d, 'low')):(shown(%d, 'high'))", i, i)
    middle = sprintf("(shown(%d, 'middle'))", i)
    if (ranges eq 'bands') { plots = plots.x_of.ends.sprintf(' with filledcurves ls %d', style_of(i)) }
    if (ranges eq 'bars') {
      plots = plots.x_of.middle.':'.ends.sprintf(' with yerrorbars ls %d dashtype solid linewidth 0.9 pointsize 0', style_of(i))
      plots = plots.x_of."(is('high', 'inf') ? top - (top - bottom) / 1000 : NaN):(0):((top - bottom) / 1000)" \
              .sprintf(' with vectors head size character 0.8, 25 fixed ls %d dashtype solid linewidth 0.9', style_of(i))
    }
    plots = plots.x_of.sprintf("(is('middle', 'inf') ? NaN : shown(%d, 'middle')) with ", i).(is_named ? 'points' : 'linespoints').marks(i)
    plots = plots.x_of.sprintf("(is('middle', 'inf') ? top : NaN) with points ls %d pointtype 9 pointsize 0.9", style_of(i))
  }
  eval 'plot '.plots
}
load 'legend.gp'
