// Package chart draws the examples' responses, as panels over a common time axis.
package chart

import (
	"bytes"
	"cmp"
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Chart gathers samples. Panels and lines appear in the order of their first sample.
type Chart struct {
	// Abscissa labels the common axis, if that is not the time.
	Abscissa string
	Title    string
	panels   []*panel
}

type panel struct {
	axis  string
	names []string
	lines map[string]plotter.XYs
}

// palette is told apart with any kind of colour vision (Okabe and Ito).
var palette = []color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}}

// Add records the named line's value at time t, on the panel with this axis label.
func (c *Chart) Add(axis, name string, t, value float64) {
	var p *panel
	for _, candidate := range c.panels {
		if candidate.axis == axis {
			p = candidate
		}
	}
	if p == nil {
		p = &panel{axis: axis, lines: map[string]plotter.XYs{}}
		c.panels = append(c.panels, p)
	}
	if p.lines[name] == nil {
		p.names = append(p.names, name)
	}
	p.lines[name] = append(p.lines[name], plotter.XY{X: t, Y: value})
}

// Save draws the chart in the format that the file's extension names. It does
// nothing for an empty name.
func (c *Chart) Save(file string) error {
	if file == "" {
		return nil
	}
	width, height := 22*vg.Centimeter, vg.Length(len(c.panels))*5.5*vg.Centimeter
	canvas, err := draw.NewFormattedCanvas(width, height, strings.TrimPrefix(filepath.Ext(file), "."))
	if err != nil {
		return err
	}
	var plots [][]*plot.Plot
	for _, p := range c.panels {
		drawn, err := p.draw()
		if err != nil {
			return err
		}
		plots = append(plots, []*plot.Plot{drawn})
	}
	plots[0][0].Title.Text, plots[len(plots)-1][0].X.Label.Text = c.Title, cmp.Or(c.Abscissa, "time (s)")
	const pad, legend = 3 * vg.Millimeter, 44 * vg.Millimeter
	tiles := draw.Tiles{
		Rows: len(plots), Cols: 1, PadY: pad, PadTop: pad, PadBottom: pad, PadLeft: pad, PadRight: legend,
	}
	for i, row := range plot.Align(plots, tiles, draw.New(canvas)) {
		plots[i][0].Draw(row[0])
	}
	var image bytes.Buffer
	if _, err := canvas.WriteTo(&image); err != nil {
		return err
	}
	return os.WriteFile(file, image.Bytes(), 0o644)
}

func (p *panel) draw() (*plot.Plot, error) {
	drawn, grid := plot.New(), plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	drawn.Add(grid)
	drawn.Y.Label.Text, drawn.Title.Padding, drawn.Legend.Padding = p.axis, 3*vg.Millimeter, vg.Millimeter
	drawn.X.Tick.Marker, drawn.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	drawn.Legend.Top, drawn.Legend.XOffs = true, 42*vg.Millimeter // in the margin, clear of the lines
	for i, name := range p.names {
		line, err := plotter.NewLine(p.lines[name])
		if err != nil {
			return nil, err
		}
		line.Color, line.Width = palette[i%len(palette)], 1.3
		drawn.Add(line)
		drawn.Legend.Add(name, line)
	}
	return drawn, nil
}

// roundTicks marks the multiples of a round step, so that zero is among them.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	decade := math.Pow(10, math.Floor(math.Log10((high-low)/7)))
	step := 10 * decade
	for _, factor := range []float64{5, 2, 1} {
		if (high-low)/(factor*decade) <= 7 {
			step = factor * decade
		}
	}
	for k := int(math.Ceil(low / step)); float64(k)*step <= high; k++ {
		ticks = append(ticks, plot.Tick{Value: float64(k) * step, Label: fmt.Sprintf("%.4g", float64(k)*step)})
	}
	return ticks
}
