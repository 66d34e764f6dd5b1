# The style that every figure shares. A script starts with: load 'style.gp'
set encoding utf8
set datafile separator ','
set datafile columnheaders

set border 3 linewidth 0.8 linecolor rgb '#333333'
set tics nomirror out scale 0.6
set grid back linetype 1 linewidth 0.5 linecolor rgb '#e2e2e2'
set key noautotitle reverse Left samplen 2.5
set style fill transparent solid 0.22 noborder

# Line styles 1 to 8: the colours of Okabe and Ito, each with a dash pattern and a marker of its
# own, so that they differ in grey too. Line types 1 to 8 are the same, and repeat.
array colour[8] = ['#0072b2', '#009e73', '#d55e00', '#000000', \
                   '#56b4e9', '#cc79a7', '#e69f00', '#777777']
array dashes[8] = ['', '_', '-', '-.', '_.', '-..', '.', '_..']
array marker[8] = [6, 2, 4, 8, 12, 10, 1, 14]
do for [style_i = 1:8] {
  set linetype style_i linecolor rgb colour[style_i] linewidth 1.6 pointtype marker[style_i] \
      pointsize 0.55
  if (style_i > 1) { set linetype style_i dashtype dashes[style_i] }
  set style line style_i linetype style_i
}
set linetype cycle 8

# Bounds and other reference lines: as the paper proves, as we prove, and a mere guide. No chart is
# black.
set style line 11 linecolor rgb '#000000' linewidth 1.6 dashtype solid
set style line 12 linecolor rgb '#000000' linewidth 1.6 dashtype '-'
set style line 13 linecolor rgb '#555555' linewidth 1.2 dashtype '.'

# The place of a word in a list of words, or 0.
word_index(list, item) = int(sum [style_k = 1:words(list)] (word(list, style_k) eq item ? style_k : 0))

# A chart has the same colour, dashes and marker in every figure: draw it with
# `linestyle chart_style(name)`. One that is not named here is grey. The harness names the charts of
# a run's plugins, which take the places from 12 on, and are drawn thicker.
styled_charts = 'polar-light polar-light-cayley cayley riemann polar qr quasi-geodesic \
                 twisted-polar-light twisted-cayley fourth-order'
if (!exists('plugin_charts')) { plugin_charts = '' }
array chart_colours[17] = ['#0072b2', '#009e73', '#d55e00', '#7b3294', '#56b4e9', \
                           '#cc79a7', '#e69f00', '#1b2a6b', '#8c510a', '#b8a800', '#777777', \
                           '#e6007e', '#7a9a01', '#00a6b5', '#7f0000', '#9a7bff', '#004d40']
array chart_dashes[17] = ['', '_', '-', '-.', '_.', '-..', '.', '_..', '_-', '', '_..', '', '_', '-', '-.', '_.', '.']
array chart_markers[17] = [6, 2, 4, 8, 12, 10, 1, 3, 14, 15, 7, 13, 5, 9, 11, 15, 7]
do for [style_i = 1:17] {
  set style line 30 + style_i linetype 1 linecolor rgb chart_colours[style_i] \
      linewidth (style_i > 11 ? 2 : 1.6) pointtype chart_markers[style_i] pointsize 0.55
  if (chart_dashes[style_i] ne '') { set style line 30 + style_i dashtype chart_dashes[style_i] }
}
is_chart(name) = word_index(styled_charts.' '.plugin_charts, name) > 0
chart_place(name) = word_index(plugin_charts, name) > 0 ? 12 + (word_index(plugin_charts, name) - 1) % 6 \
                  : word_index(styled_charts, name) > 0 ? word_index(styled_charts, name) : 11
chart_style(name) = 30 + chart_place(name)
chart_colour(name) = chart_colours[chart_place(name)]

# For `using`: whether a row has that text in a column, and the value of a column that may be empty.
is(name, text) = strcol(name) eq text
value_of(name) = strcol(name) eq '' ? NaN : column(name)
finite(name) = is(name, 'inf') ? NaN : value_of(name)

# `eval entry(STYLE, TEXT)` adds a line to the legend that layout.gp makes room for.
array entry_style[64]
array entry_text[64]
entries = 0
if (!exists('failed_plugins')) { failed_plugins = '' }
has_failed(name) = name[1:13] eq 'de-casteljau-' ? has_failed(name[14:]) : name ne '' && strstrt(' '.failed_plugins.' ', ' '.name.' ') > 0
marked(name) = has_failed(name) ? name.' (failed its checks)' : name
entry(style, text) = (entries = entries + 1, entry_style[entries] = style, entry_text[entries] = marked(text), '')
chart_entry(how, chart, text) = entry(sprintf('with %s ls %d', how, chart_style(chart)), text)

lesser(a, b) = a < b ? a : b
greater(a, b) = a > b ? a : b
panel_letter(k) = k <= 26 ? '('.'abcdefghijklmnopqrstuvwxyz'[k:k].') ' : ''

# What a script may set before it loads layout.gp. The texts are the longest of their kind.
panels = 1
most_across = 1
longest_title = ''
longest_xlabel = 'x'
longest_ylabel = 'y'
tick_letters = 4   # of the y axis
tick_lines = 1     # of the x axis
least_lines = 0    # the height of a panel in lines of text, where that follows from its rows

# The harness sets these. Sizes are in inches, and a height of 0 is for the layout to choose.
if (!exists('figure_width')) { figure_width = 9.0; figure_height = 0; font_points = 9.0 }
letter = 0.6 * font_points / 72
line_height = 1.3 * font_points / 72
