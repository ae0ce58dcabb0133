import { Duration } from 'aws-cdk-lib';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import type { QueueName } from '../shared/backends/aws/resources.js';
import type { Alarms } from './alarms.js';

const DELIVERIES = 6;

/** A queue with its dead-letter queue and that one's alarm. `timeout` is for the function that reads it. */
export class WorkQueue extends Construct {
  readonly queue: Queue;
  readonly deadLetters: Queue;

  constructor(
    scope: Construct,
    name: QueueName,
    readonly timeout: Duration,
    alarms: Alarms,
  ) {
    super(scope, `${name}-queue`);
    const common = { encryption: QueueEncryption.SQS_MANAGED, enforceSSL: true, retentionPeriod: Duration.days(14) };
    this.deadLetters = new Queue(this, 'DeadLetters', common);
    this.queue = new Queue(this, 'Queue', {
      ...common,
      visibilityTimeout: Duration.seconds(6 * timeout.toSeconds()),
      deadLetterQueue: { queue: this.deadLetters, maxReceiveCount: DELIVERIES },
    });
    alarms.add(this, `${name}-dead-letters`, {
      metric: this.deadLetters.metricApproximateNumberOfMessagesVisible(),
      threshold: 1,
      meaning: `A message of the ${name} queue failed ${DELIVERIES} times.`,
    });
  }
}
