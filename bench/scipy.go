package main

import (
	_ "embed"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/plants"
	"github.com/riccati/riccati/lqr"
)

//go:embed scipy_peer.py
var scipyScript string

// scipy is a Python process that times its own solves.
type scipy struct {
	command  *exec.Cmd
	requests io.WriteCloser
	replies  *json.Decoder
}

func startSciPy() (*scipy, error) {
	command := exec.Command("/usr/bin/python3", "-c", scipyScript) // Debian's, which sees python3-scipy
	command.Stderr = os.Stderr
	requests, inErr := command.StdinPipe()
	replies, outErr := command.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return nil, err
	}
	return &scipy{command, requests, json.NewDecoder(replies)}, command.Start()
}

func (s *scipy) stop() error { return errors.Join(s.requests.Close(), s.command.Wait()) }

func (s *scipy) contestant(p *plants.Plant) *contestant {
	var reply struct {
		Seconds float64
		X       []float64
	}
	return &contestant{
		name: sciPy,
		run: func(count int) (float64, error) {
			err := json.NewEncoder(s.requests).Encode(struct {
				N, Count int
				Discrete bool
				A, B     []float64
			}{p.N, count, p.Domain == lqr.Discrete, p.A.RawMatrix().Data, p.B.RawMatrix().Data})
			if err == nil {
				err = s.replies.Decode(&reply)
			}
			return reply.Seconds, err
		},
		gain: func() mat.Matrix { return gainOf(p, mat.NewDense(p.N, p.N, reply.X)) },
	}
}
