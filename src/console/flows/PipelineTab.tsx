import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { api } from '../api/client.ts';
import type { TabProps } from '../switch/queries.ts';
import { Loaded } from '../ui/states.tsx';
import { PipelinePicture } from './PipelinePicture.tsx';
import { LAST_READING } from './source.ts';
import { useReading } from './useReading.ts';

function Picture({ dpid, readAt }: { dpid: string; readAt: number }): ReactElement {
  const query = useQuery({
    queryKey: ['switch', dpid, 'pipeline', readAt],
    queryFn: ({ signal }) => api('GET /switches/{dpid}/pipeline', { dpid, query: LAST_READING }, signal),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  return <Loaded query={query}>{(pipeline) => <PipelinePicture pipeline={pipeline} />}</Loaded>;
}

export function PipelineTab({ device }: TabProps): ReactElement {
  return (
    <Loaded query={useReading(device)} what="the pipeline">
      {({ readAt }) => <Picture dpid={device.dpid} readAt={readAt} />}
    </Loaded>
  );
}
