// Cluster maintains the triangles of a changing graph on NATS JetStream.
//
// By default it starts a server of its own, and plays every role:
//
//	go run ./examples/cluster
//
// With -server it uses an existing server or cluster, where the roles can run
// as separate processes:
//
//	go run ./examples/cluster -server nats://localhost:4222 -role work
//	go run ./examples/cluster -server nats://localhost:4222 -role feed
package main

//go:generate go run github.com/mvivm/mvivm/cmd/mvivmgen -shards -only changes triangles.dl

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/signal"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/mvivm/mvivm/cluster"
)

// Edge is a row of the query's table.
type Edge struct{ Src, Dst int64 }

type options struct {
	server, creds, name, role string
	cells, rounds             int
}

func main() {
	var o options
	flag.StringVar(&o.server, "server", "", "`URLs` of existing servers, with commas between; by default one is embedded")
	flag.StringVar(&o.creds, "creds", "", "NATS credentials `file`")
	flag.StringVar(&o.name, "name", "triangles", "the view's name on the servers")
	flag.StringVar(&o.role, "role", "all", "work (run cells), feed (publish and subscribe) or all")
	flag.IntVar(&o.cells, "cells", 8, "number of cells")
	flag.IntVar(&o.rounds, "rounds", 10, "number of messages to publish")
	flag.Parse()
	if o.role != "all" && (o.server == "" || o.role != "work" && o.role != "feed") {
		fmt.Fprintln(os.Stderr, "-role is all, or with -server it may be work or feed")
		os.Exit(2)
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, o, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(ctx context.Context, o options, out io.Writer) error {
	var connect []nats.Option
	if o.creds != "" {
		connect = append(connect, nats.UserCredentials(o.creds))
	}
	if o.server == "" {
		embedded, stop, err := embed()
		if err != nil {
			return err
		}
		defer stop()
		connect = append(connect, nats.InProcessServer(embedded))
	}
	conn, err := nats.Connect(o.server, append(connect, nats.MaxReconnects(-1))...)
	if err != nil {
		return err
	}
	defer conn.Close()

	view, err := cluster.Open(ctx, conn, TrianglesProgram(), cluster.Config{Name: o.name, Cells: o.cells})
	if err != nil {
		return err
	}
	switch o.role {
	case "work":
		return view.Work(ctx, cluster.WorkConfig{})
	case "feed":
		return feed(ctx, view, o.rounds, out)
	}

	ctx, cancel := context.WithCancel(ctx)
	var worker sync.WaitGroup
	var workErr error
	worker.Go(func() {
		defer cancel()
		workErr = view.Work(ctx, cluster.WorkConfig{})
	})
	err = feed(ctx, view, o.rounds, out)
	cancel()
	worker.Wait()
	return errors.Join(err, workErr)
}

// feed publishes random inserts and deletes, and then adds up the changes.
func feed(ctx context.Context, view *cluster.View[TrianglesRow], rounds int, out io.Writer) error {
	random := rand.New(rand.NewPCG(1, 2))
	edge := func() Edge { return Edge{random.Int64N(300), random.Int64N(300)} }
	var last uint64
	for range rounds {
		var updates TrianglesUpdates
		for range 1000 {
			updates.InsertEdge(edge())
			updates.DeleteEdge(edge())
		}
		var err error
		if last, err = view.Publish(ctx, &updates); err != nil {
			return err
		}
	}

	var triangles int64
	for round, err := range view.Subscribe(ctx, cluster.Cursor{}) {
		if err != nil {
			return err
		}
		for _, change := range round.Changes {
			triangles += change.Diff
		}
		fmt.Fprintf(out, "round %d: %d changes, %d triangles\n", round.Number, len(round.Changes), triangles)
		if round.Number >= last {
			break
		}
	}
	return nil
}

// embed starts a server that opens no port, and whose data goes when it stops.
func embed() (s *server.Server, stop func(), err error) {
	dir, err := os.MkdirTemp("", "mvivm-cluster")
	if err != nil {
		return nil, nil, err
	}
	s, err = server.NewServer(&server.Options{JetStream: true, StoreDir: dir, DontListen: true, NoSigs: true})
	if err != nil {
		return nil, nil, errors.Join(err, os.RemoveAll(dir))
	}
	stop = func() {
		s.Shutdown()
		s.WaitForShutdown()
		os.RemoveAll(dir)
	}
	s.Start()
	if !s.ReadyForConnections(time.Minute) {
		stop()
		return nil, nil, errors.New("the embedded server did not start")
	}
	return s, stop, nil
}
