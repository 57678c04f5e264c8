package cli

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"heapscope/alloc"
	"heapscope/workloads"
)

func listCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "list",
		Short: "List the built-in workloads and the designs",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			fmt.Fprintln(table, "Workloads:")
			for _, b := range workloads.Builtins() {
				fmt.Fprintf(table, "  %s\t%s\t%s\n", b.Name, b.Group, b.Summary)
			}
			fmt.Fprintln(table, "\nDesigns:")
			for _, design := range alloc.Designs() {
				fmt.Fprintf(table, "  %s\t%s\n", design, design.Summary())
			}
			fmt.Fprintf(table, "  %s\t%s\n", alloc.Recorded, recordedSummary)
			return table.Flush()
		},
	}
}
