# The median and the 5% to 95% range of each method's largest error: one panel for each n, and one
# line for each method. Variable: data.
shapes = data
load 'hermite_common.gp'
call 'distinct.gp' data 'method'
methods = distinct

# A narrow figure has no room for de Casteljau's full name beside the axis.
name_of(method) = figure_width < 7 && method[1:13] eq 'de-casteljau-' ? 'dC '.marked(method[14:]) : marked(method)
do for [method in methods] { tick_letters = greater(tick_letters, 0.8 * strlen(name_of(method))) }
panels = words(sizes)
most_across = lesser(panels, greater(1, int(figure_width / (1.6 + tick_letters * letter))))
longest_xlabel = 'largest Frobenius error'
longest_ylabel = ''
least_lines = 1.2 * (words(methods) + 1)
load 'layout.gp'
set xlabel longest_xlabel
set yrange [words(methods) + 0.6:0.4]
set ytics (name_of(word(methods, 1)) 1) noenhanced scale 0
do for [k = 2:words(methods)] { set ytics add (name_of(word(methods, k)) k) }
place(method) = in_row(n, method) ? word_index(methods, method) : NaN
do for [panel = 1:panels] {
  n = word(sizes, panel)
  unset logscale
  call 'log_range.gp' data 'is("n", n) ? keep(finite("q05")) + keep(finite("median")) + keep(finite("q95")) : 0'
  eval log_tics('x', ticks_across(4))
  set logscale x
  set title sprintf('%sSt(%s,%s)', panels > 1 ? panel_letter(panel) : '', n, p)
  plot NaN, for [method in methods] data using (band_edge('q05')):(place(method)):(band_edge('q95') - band_edge('q05')):(0) \
           with vectors nohead ls method_style(method) dashtype solid, \
       for [method in methods] data using (open_edge(0)):(place(method)):(0.999 * high - open_edge(0)):(0) \
           with vectors head size screen 0.012, 25 fixed ls method_style(method) dashtype solid, \
       for [method in methods] data using (finite('median')):(place(method)) \
           with points ls method_style(method) pointsize 0.8, \
       data using (1.01 * low):(is('n', n) && finite('q05') != finite('q05') ? word_index(methods, strcol('method')) : NaN):('undefined') \
           with labels left offset 1, 0
}
load 'legend.gp'
