import { App, type AppProps, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { ApiStack } from './api-stack.js';
import { DataStack } from './data-stack.js';
import { HarvestStack } from './harvest-stack.js';
import { JobsStack } from './jobs-stack.js';
import { parseDeploymentSettings } from './settings.js';

/** The four stacks, set by the context's `windrow`. A finding of cdk-nag that has no stated reason fails the synthesis. */
export function createApp(props?: AppProps): App {
  const app = new App(props);
  const data = new DataStack(app, parseDeploymentSettings(app.node.tryGetContext('windrow')));
  const jobs = new JobsStack(app, data);
  new HarvestStack(app, data, jobs);
  new ApiStack(app, data, jobs);
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  return app;
}
