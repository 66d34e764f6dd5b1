# One quantity of a sweep over two swept keys, as a heat map for each slice. Variables: x_name,
# y_name, value_name, and scale (ratio, log or linear). Each cell shows its value where that fits.
load 'style.gp'
data = 'cells.csv'
stats data using 'column':'row' name 'cell' nooutput
stats data using 'panel' name 'last' nooutput
panels = int(last_max)
nx = int(cell_max_x)
ny = int(cell_max_y)
array slices[panels]
array x_text[nx]
array y_text[ny]
do for [k = 1:nx] { x_text[k] = '' }
do for [k = 1:ny] { y_text[k] = '' }
cell_letters = 1; x_letters = 1; tick_letters = 1
low = 1e300; high = -1e300
level(v) = scale eq 'linear' ? v : v > 0 ? log10(v) : NaN
widen(y) = y == y ? (low = lesser(y, low), high = greater(y, high), 0) : 0
stats data using (slices[int(column('panel'))] = strcol('slice'), \
                  x_text[int(column('column'))] = strcol('x'), y_text[int(column('row'))] = strcol('y'), \
                  x_letters = greater(x_letters, strlen(strcol('x'))), tick_letters = greater(tick_letters, strlen(strcol('y'))), \
                  cell_letters = greater(cell_letters, strlen(strcol('text'))), widen(level(finite('value')))) nooutput
if (low > high) { low = 0; high = 0 }
if (scale eq 'ratio') { high = greater(0.01, greater(abs(low), abs(high))); low = -high }
if (high - low <= 1e-9 * abs(high)) { low = low - 0.5; high = high + 0.5 }

# Ratios run from blue through white at 1 to vermilion, and other values from light to dark.
if (scale eq 'ratio') { set palette defined (-1 '#0072b2', 0 '#ffffff', 1 '#d55e00') } \
else { set palette defined (0 '#fff7dc', 0.5 '#7fc4c9', 1 '#14508c') }
set cbrange [low:high]
shade = "is('value', 'inf') ? high : value_of('value') <= 0 && scale ne 'linear' ? low : level(value_of('value'))"
is_dark(z) = z > low + 0.72 * (high - low) && scale ne 'ratio' || z < low + 0.1 * (high - low) && scale eq 'ratio'

do for [k = 1:panels] { longest_title = greater(strlen(longest_title), strlen(slices[k])) == strlen(slices[k]) ? slices[k] : longest_title }
most_across = greater(1, lesser(panels == 4 ? 2 : lesser(3, panels), int(figure_width / (0.7 + nx * (cell_letters + 1) * letter))))
longest_xlabel = x_name
longest_ylabel = y_name
least_lines = lesser(30, greater(6, 1.7 * ny))
# Empty entries keep the legend's room free for the colour bar.
do for [k = 1:3] { eval entry('', sprintf('%200s', '')) }
load 'layout.gp'

unset grid
set tics scale 0
set style fill solid 1 border linecolor rgb 'white'
set xrange [0.5:nx + 0.5]
set yrange [0.5:ny + 0.5]
set xlabel fit_across(x_name) noenhanced
set ylabel fit_up(y_name) noenhanced
set xtics () noenhanced
set ytics () noenhanced
do for [k = 1:nx:ceil((x_letters + 1) * letter * nx / plot_width)] { set xtics add (x_text[k] k) }
do for [k = 1:ny:ceil(line_height * ny / plot_height)] { set ytics add (y_text[k] k) }

set colorbox horizontal user origin screen 0.15, screen 1 - 2.1 * line_height / height size screen 0.7, screen 0.7 * line_height / height
set cbtics () offset 0, 0.4
do for [k = 0:4] { z = low + k * (high - low) / 4; set cbtics add (sprintf('%.3g', scale eq 'linear' ? z : 10**z) z) }
set label 1 value_name at screen 0.5, screen 1 - 0.7 * line_height / height center noenhanced

# Text shrinks by up to a quarter to fit its cell. Past that, only the star is left.
shrink = lesser(1.0, lesser(plot_width / nx / ((cell_letters + 0.5) * letter), plot_height / ny / line_height))
fitted(text) = shrink >= 0.75 ? text : strstrt(text, '*') > 0 ? '*' : ''
cell_font = sprintf(',%.1f', font_points * greater(0.75, shrink))
do for [panel = 1:panels] {
  set title fit_across(slices[panel]) noenhanced
  here = "(column('panel') == panel ? column('column') : NaN):'row'"
  eval 'plot data using '.here.':(0.5):(0.5):('.shade.') with boxxyerror fillcolor palette, ' \
       .'data using '.here.":(fitted(strcol('text'))):(is_dark(".shade.') ? 0xffffff : 0) ' \
       .'with labels textcolor rgb variable font cell_font noenhanced'
  unset colorbox
  unset label 1
}
unset multiplot
