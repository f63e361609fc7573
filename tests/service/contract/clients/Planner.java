import java.nio.file.Files;
import java.util.LinkedHashMap;
import java.util.List;
import org.openapitools.client.ApiClient;
import org.openapitools.client.ApiException;
import org.openapitools.client.api.DefaultApi;
import org.openapitools.client.model.*;

/** Uses the generated client as a layout program would, and prints what it learnt as JSON. */
public class Planner {
  public static void main(String[] arguments) throws Exception {
    var client = new ApiClient();
    client.updateBaseUri(arguments[0]);
    var api = new DefaultApi(client);
    var names = List.of("007", "Press");
    var flow = new Flow().from("007").to(1).amount(16777217.0);
    var distance = List.of(List.of(0.0, 1001.0), List.of(2000.0, 0.0));
    var today = List.<Object>of(1, 0);
    var request = new SolveRequest().facilities(names).flows(List.of(flow)).D(distance);
    request.currentPermutation(today).moveCosts(List.of(1, 2));
    var layout = new LayoutRequest().facilities(names).flows(List.of(flow)).D(distance);
    layout.permutation(today).currentPermutation(today).moveCosts(5);

    var facts = new LinkedHashMap<String, Object>();
    var result = api.solve(request);
    facts.put("energy", result.getEnergy());
    facts.put("first", result.getAssignment().get(0).getFacility());
    facts.put("seed_returns", api.solve(request.seed(result.getSeed())).getSeed().equals(result.getSeed()));
    facts.put("evaluated", api.evaluate(layout).getEnergy());
    facts.put("drawing", Files.readString(api.draw(layout).toPath()).substring(0, 4));
    var blocks = new BlockSolveRequest().floor(new Floor().width(4.0).height(1.0)).timeBudgetS(0.2);
    blocks.addBlocksItem(new Block().name("007").area(2.0));
    blocks.addBlocksItem(new Block().name("Press").width(2.0).height(1.0));
    blocks.addFlowsItem(new Flow().from("007").to(1).amount(3.0));
    facts.put("blocks", api.solveBlocks(blocks).getEnergy());
    try {
      api.solve(request.D(List.of(List.of(0.0, 1.0))));
    } catch (ApiException refusal) {
      var problem = client.getObjectMapper().readValue(refusal.getResponseBody(), ProblemDetails.class);
      facts.put("refusal", List.of(problem.getCode(), problem.getErrors().get(0).getPointer()));
    }
    System.out.println(client.getObjectMapper().writeValueAsString(facts));
  }
}
