package client_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/gainflow/gainflow/pkg/client"
)

func Example() {
	ctx := context.Background()
	cluster, err := client.New(client.Config{Servers: []string{client.DefaultServer}})
	if err != nil {
		log.Fatal(err)
	}
	job, err := cluster.Submit(ctx, client.File("model.gmin"), client.SubmitOptions{Priority: 10})
	if err != nil {
		log.Fatal(err)
	}
	if job, err = cluster.Wait(ctx, job.ID, nil); err != nil {
		log.Fatal(err)
	}
	fmt.Println(job.State, job.Status)
	if err := cluster.Result(ctx, job.ID, os.Stdout, client.ResultOptions{Format: "csv"}); err != nil {
		log.Fatal(err)
	}
}
